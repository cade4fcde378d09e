"""From `Problem` to `Result`: the backend contract, the registry, executors, scoring and verification."""
