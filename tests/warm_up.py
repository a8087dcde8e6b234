"""Fill the caches of compiled loops and of tables with a short flight."""

from skygap import sim

if __name__ == "__main__":
    sim.run(
        {
            "step_s": 300,
            "flights": [{"route": "EDDH EDDB", "aircraft": "A320"}],
            "systems": ["ldacs", "ss-fbmc", "ss-ofdm", "ss-fbmc-wide"],
            "directions": ["forward", "reverse"],
            "protection": {"enforce": True},
            "radio": {"backoff_db": 8},
        }
    )
