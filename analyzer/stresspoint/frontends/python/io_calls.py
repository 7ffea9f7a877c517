"""The calls that reach a device, file, socket or process, unless they resolve to the project's own code."""

_FUNCTIONS = {
    "": "open print input",
    "os": "access chdir chmod chown close dup dup2 exec* fdopen fork fstat fsync ftruncate kill killpg link listdir "
    "lseek lstat makedirs mkdir mkfifo open pipe popen posix_spawn* pread pwrite read readlink remove removedirs "
    "rename renames replace rmdir scandir sendfile spawn* startfile stat symlink system truncate unlink utime "
    "wait* walk write",
    "os.path": "exists getatime getctime getmtime getsize isdir isfile islink ismount lexists realpath samefile",
    "shutil": "chown copy* disk_usage make_archive move rmtree unpack_archive which",
    "tempfile": "NamedTemporaryFile TemporaryDirectory TemporaryFile mkdtemp mkstemp",
    "glob": "glob iglob",
    "subprocess": "Popen call check_call check_output getoutput getstatusoutput run",
    "asyncio": "create_subprocess_* open_connection open_unix_connection start_server start_unix_server",
    "socket": "create_connection create_server getaddrinfo gethostby* socket socketpair",
    "select": "select",
    "sys": "stdin.read* stdin.buffer.read* stdout.write* stdout.buffer.write stdout.flush stderr.write* "
    "stderr.buffer.write stderr.flush",
    "io": "FileIO open",
    "codecs": "open",
    "fcntl": "fcntl flock ioctl lockf",
    "mmap": "mmap",
    "getpass": "getpass",
    "pprint": "pp pprint",
    "traceback": "print_*",
    "json": "dump load",
    "pickle": "dump load",
    "marshal": "dump load",
    "tomllib": "load",
    "shelve": "open",
    "dbm": "open",
    "gzip": "GzipFile open",
    "bz2": "BZ2File open",
    "lzma": "LZMAFile open",
    "tarfile": "open",
    "zipfile": "ZipFile",
    "sqlite3": "connect",
    "smtplib": "SMTP SMTP_SSL",
    "ftplib": "FTP FTP_TLS",
    "urllib.request": "urlopen urlretrieve",
    "requests": "delete get head options patch post put request",
    "httpx": "delete get head options patch post put request stream",
    "click": "confirm echo prompt secho",
    "numpy": "fromfile genfromtxt load loadtxt save savetxt savez*",
    "pandas": "read_*",
    "serial": "Serial",
}

# Of a receiver whose class is not the project's. Names that containers and strings share, such as `get`, are left out.
_METHODS = (
    "read readinto readline readlines write writelines writerow writerows flush seek truncate "
    "open read_bytes read_text write_bytes write_text mkdir rmdir unlink touch chmod stat lstat iterdir glob rglob "
    "is_dir is_file is_symlink symlink_to "
    "recv recv_into recvfrom recvmsg sendall sendfile sendmsg sendto listen getresponse communicate "
    "execute executemany executescript fetchall fetchmany fetchone to_csv to_excel to_parquet to_sql"
)

IO_CALLS = frozenset(
    [f"{module}.{name}".lstrip(".") for module, names in _FUNCTIONS.items() for name in names.split()]
    + [f".{name}" for name in _METHODS.split()]
)
