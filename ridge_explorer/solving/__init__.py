"""What all models share: their protocol, the continuation, verdicts, progress and devices."""
