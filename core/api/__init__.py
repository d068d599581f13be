"""The public functions. `pipeplan.core` exports them."""
