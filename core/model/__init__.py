"""What every solver shares: `Pipe`, `Duty`, `CostModel`, `Station` and `Pipeline`, with its assessment."""
