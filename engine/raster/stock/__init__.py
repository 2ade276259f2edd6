"""The swatches of a job: checked, straightened, and given their lattice."""
