# The OpenCL and CUDA back ends, each built in if its toolkit is found.
