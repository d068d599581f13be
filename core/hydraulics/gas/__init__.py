"""Gas properties, and steady and transient flow along one line."""
