"""C's calls that reach a device, file, socket or process, and those of the C++ library."""

from stresspoint.frontends.c.io_calls import IO_CALLS as C_CALLS

FILE_STREAMS = ("ifstream", "ofstream", "fstream", "wifstream", "wofstream", "wfstream")
_LIBRARY = "print println"
_FILESYSTEM = """
    copy copy_file create_directory create_directories create_symlink directory_iterator exists file_size is_directory
    is_regular_file last_write_time recursive_directory_iterator remove remove_all rename resize_file status
"""
# Under `std::` this is nearly always the algorithm.
_NOT_IN_STD = {"remove", "bind"}

IO_CALLS = frozenset(
    [
        *C_CALLS,
        *FILE_STREAMS,
        *(f"std::{name}" for name in (*C_CALLS - _NOT_IN_STD, *FILE_STREAMS, *_LIBRARY.split())),
        *(f"{space}::{name}" for space in ("std::filesystem", "filesystem", "fs") for name in _FILESYSTEM.split()),
        "fmt::print",
        "fmt::println",
    ]
)
