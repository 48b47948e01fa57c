# libeac and the programs on top of it.
