"""The functions of standard C, POSIX and common real-time kernels that reach a device, file, socket or process."""

_STREAMS = """
    fopen freopen fdopen fclose fflush fread fwrite fgetc fgets fputc fputs getc getchar gets getline getdelim putc
    putchar puts ungetc printf fprintf dprintf vprintf vfprintf vdprintf scanf fscanf vscanf vfscanf perror fseek
    fseeko ftell ftello fgetpos fsetpos rewind tmpfile wprintf fwprintf wscanf fwscanf fgetwc fgetws fputwc fputws
    fopen_s printf_s fprintf_s scanf_s fscanf_s syslog vsyslog
"""
_FILES = """
    open openat creat close read write pread pwrite readv writev lseek fsync fdatasync sync truncate ftruncate stat
    fstat lstat fstatat access remove rename renameat unlink unlinkat link symlink readlink mkdir mkdirat rmdir chdir
    chmod fchmod chown fchown mkstemp mkdtemp mkfifo opendir readdir closedir scandir mmap munmap msync flock fcntl
    ioctl dup dup2 pipe pipe2 sendfile tcgetattr tcsetattr dlopen
"""
_SOCKETS = """
    socket socketpair bind listen accept accept4 connect shutdown send sendto sendmsg sendmmsg recv recvfrom recvmsg
    recvmmsg getsockopt setsockopt getaddrinfo getnameinfo gethostbyname select pselect poll ppoll epoll_ctl
    epoll_wait kevent closesocket SSL_read SSL_write SSL_connect SSL_accept
"""
_PROCESSES = """
    system popen pclose fork vfork execl execle execlp execv execve execvp posix_spawn posix_spawnp wait waitpid kill
    mq_open mq_send mq_receive msgsnd msgrcv
"""
_WINDOWS = """
    CreateFile CreateFileA CreateFileW ReadFile WriteFile DeleteFile DeleteFileA DeleteFileW DeviceIoControl
    CreateProcess CreateProcessA CreateProcessW WSASend WSARecv _open _close _read _write
"""
_KERNELS = """
    printk inb inw inl outb outw outl readb readw readl readq writeb writew writel writeq ioread8 ioread16 ioread32
    iowrite8 iowrite16 iowrite32 OS_printf OS_OpenCreate OS_close OS_read OS_write OS_lseek OS_TimedRead OS_TimedWrite
    OS_stat OS_remove OS_rename OS_SocketSendTo OS_SocketRecvFrom
"""

IO_CALLS = frozenset((_STREAMS + _FILES + _SOCKETS + _PROCESSES + _WINDOWS + _KERNELS).split())
