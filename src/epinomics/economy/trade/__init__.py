"""The multi-sector trade equilibrium of Caliendo and Parro (2015), solved in changes."""
