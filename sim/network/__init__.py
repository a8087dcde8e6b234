"""Our cells: planning, handover, scheduling and queues."""
