"""From a reconstruction's cells and the training stations to a model of causes."""
