"""Our cells at work: scanning, handover, scheduling and queues."""
