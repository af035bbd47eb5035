"""The paper's lower bounds and impossibility results."""
