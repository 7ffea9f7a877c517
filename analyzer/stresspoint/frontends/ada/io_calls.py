"""The calls of Ada's and GNAT's libraries that reach a device, file, socket or process, in lower case."""

# What `Text_IO`, its relatives and their instances do to a file. They count when the package's name ends in `IO`.
_FILE_WORDS = (
    "create open close delete reset flush read write put put_line get get_line get_immediate look_ahead new_line "
    "skip_line new_page skip_page set_col set_line set_index end_of_file end_of_line end_of_page size"
)
FILE_OPERATIONS = frozenset(_FILE_WORDS.split())

_BY_PACKAGE = {
    "ada.directories": (
        "copy_file create_directory create_path current_directory delete_directory delete_file delete_tree exists "
        "get_next_entry kind modification_time rename search set_directory size start_search"
    ),
    "gnat.os_lib": (
        "close copy_file create_file create_new_file create_temp_file delete_file file_length is_directory "
        "is_regular_file kill lseek non_blocking_spawn open_append open_read open_read_write read rename_file spawn "
        "wait_process write"
    ),
    "gnat.sockets": (
        "accept_socket bind_socket check_selector close_socket connect_socket create_socket get_host_by_name "
        "listen_socket receive_socket send_socket shutdown_socket"
    ),
    "gnat.expect": "close expect get_command_output non_blocking_spawn send",
    "gnat.serial_communications": "close open read set write",
}
PACKAGE_OPERATIONS = {package: frozenset(names.split()) for package, names in _BY_PACKAGE.items()}

STREAM_ATTRIBUTES = frozenset({"'read", "'write", "'input", "'output"})

IO_CALLS = (
    *("put", "put_line", "get_line", "get_immediate", "new_line", "skip_line"),
    *sorted(STREAM_ATTRIBUTES),
    *[f"{package}.{name}" for package in ("*_io", "*.io", "io") for name in sorted(FILE_OPERATIONS)],
    *[f"{package}.{name}" for package, names in PACKAGE_OPERATIONS.items() for name in sorted(names)],
)


def operations_of(package: str) -> frozenset[str]:
    """The I/O that a `use` of this package makes directly visible."""
    if package.endswith(("_io", ".io")) or package == "io":
        return FILE_OPERATIONS
    return PACKAGE_OPERATIONS.get(package, frozenset())
