# rc-robosim downloads a pybind11 from before Python 3.11. This folder stands in for that download.
find_package(pybind11 CONFIG REQUIRED GLOBAL)
