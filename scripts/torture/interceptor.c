/*
 * Node writes the log and LMDB's own C code writes the database, so the only place where both can be seen is the C
 * library's system calls. This is loaded with LD_PRELOAD in front of those that change a file in $TORTURE_FOLDER.
 *
 * With $TORTURE_TRACE, each call that succeeds is appended to that file as a line, and a write's bytes follow its line:
 *
 *   create <inode> <name>      write <inode> <offset> <length>      sync <inode>
 *   rename <from> <to>         truncate <inode> <size>              syncRange <inode> <offset> <length>
 *   remove <name>                                                   syncFolder
 *
 * With $TORTURE_FAULT, that file holds a `struct fault`, through which the program arranges for one call to fail.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#define PAGE 4096
#define REAL(function) ((__typeof__(&function))dlsym(RTLD_NEXT, #function))

static struct fault {
  int32_t calls_left; /* The call that brings this to zero fails. */
  int32_t error;
  int32_t is_partial; /* A write does some of its work first. */
  char call[116];     /* Says which call it was. */
} *fault;
static int trace = -1;
static char folder[PATH_MAX];

__attribute__((constructor)) static void start(void) {
  const char *watched = getenv("TORTURE_FOLDER"), *traced = getenv("TORTURE_TRACE"), *faulty = getenv("TORTURE_FAULT");
  if (traced) trace = syscall(SYS_openat, AT_FDCWD, traced, O_WRONLY | O_APPEND | O_CLOEXEC);
  if (faulty) {
    int descriptor = syscall(SYS_openat, AT_FDCWD, faulty, O_RDWR | O_CLOEXEC);
    fault = mmap(NULL, sizeof *fault, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  }
  if (!watched || (traced && trace < 0) || fault == MAP_FAILED) abort();
  snprintf(folder, sizeof folder, "%s", watched);
}

/* The name within the folder, "." for the folder itself, or NULL for any other path. */
static const char *name_in_folder(const char *path) {
  size_t length = strlen(folder);
  if (length == 0 || strncmp(path, folder, length) != 0) return NULL;
  return path[length] == '/' ? path + length + 1 : path[length] == '\0' ? "." : NULL;
}

static const char *name_of(int descriptor) {
  static __thread char path[PATH_MAX];
  char link[32];
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  ssize_t length = readlink(link, path, sizeof path - 1);
  path[length < 0 ? 0 : length] = '\0';
  return name_in_folder(path);
}

static unsigned long inode_of(int descriptor) {
  struct stat status;
  if (fstat(descriptor, &status) != 0) abort();
  return status.st_ino;
}

static void record_bytes(const void *bytes, size_t length) {
  if (trace >= 0 && syscall(SYS_write, trace, bytes, length) != (long)length) abort();
}

__attribute__((format(printf, 1, 2))) static void record(const char *format, ...) {
  char line[2 * PATH_MAX + 64];
  va_list arguments;
  va_start(arguments, format);
  record_bytes(line, vsnprintf(line, sizeof line, format, arguments));
  va_end(arguments);
}

static int fails(const char *call, const char *name) {
  if (!name || !fault || fault->calls_left == 0 || --fault->calls_left > 0) return 0;
  snprintf(fault->call, sizeof fault->call, "%s %s", call, name);
  errno = fault->error;
  return 1;
}

/* The descriptor whose write was cut short. If the caller goes on to write the rest, that is when it gets the error. */
static int cut_short = -1;
static off_t cut_at;

/*
 * A disk fills between pages, so a partial write ends at the edge of one. A write through an O_DSYNC descriptor can also
 * reach the page cache whole, and then fail to reach the disk.
 */
static ssize_t fail_write(int descriptor, const struct iovec *first, off_t offset, int is_synced) {
  size_t to_edge = (offset + first->iov_len / 2 + PAGE) / PAGE * PAGE - offset;
  if (fault->is_partial && is_synced) syscall(SYS_pwrite64, descriptor, first->iov_base, first->iov_len, offset);
  if (fault->is_partial && !is_synced && to_edge < first->iov_len) {
    cut_short = descriptor;
    cut_at = offset + to_edge;
    return syscall(SYS_pwrite64, descriptor, first->iov_base, to_edge, offset);
  }
  errno = fault->error;
  return -1;
}

/* An offset of -1 stands for the descriptor's own position. */
static ssize_t write_parts(int descriptor, const struct iovec *parts, int count, off_t offset) {
  const char *name = name_of(descriptor);
  if (!name) return pwritev2(descriptor, parts, count, offset, 0);
  off_t start = offset < 0 ? lseek(descriptor, 0, SEEK_CUR) : offset;
  int is_synced = fcntl(descriptor, F_GETFL) & O_DSYNC;
  int is_rest = descriptor == cut_short && start == cut_at && fault->call[0] != '\0';
  cut_short = -1;
  if (is_rest) return errno = fault->error, -1;
  if (fails(is_synced ? "write with O_DSYNC" : "write", name)) {
    ssize_t written = fail_write(descriptor, parts, start, is_synced);
    if (written > 0 && offset < 0) lseek(descriptor, written, SEEK_CUR);
    return written;
  }
  ssize_t written = pwritev2(descriptor, parts, count, offset, 0);
  if (written <= 0) return written;
  record("write %lu %ld %zd\n", inode_of(descriptor), (long)start, written);
  for (size_t left = written, length; left > 0; left -= length, parts++) {
    length = parts->iov_len < left ? parts->iov_len : left;
    record_bytes(parts->iov_base, length);
  }
  if (is_synced) record("syncRange %lu %ld %zd\n", inode_of(descriptor), (long)start, written);
  return written;
}

ssize_t pwrite(int descriptor, const void *bytes, size_t length, off_t offset) {
  return write_parts(descriptor, &(struct iovec){(void *)bytes, length}, 1, offset);
}

ssize_t write(int descriptor, const void *bytes, size_t length) {
  return write_parts(descriptor, &(struct iovec){(void *)bytes, length}, 1, -1);
}

ssize_t pwritev(int descriptor, const struct iovec *parts, int count, off_t offset) {
  return write_parts(descriptor, parts, count, offset);
}

ssize_t writev(int descriptor, const struct iovec *parts, int count) {
  return write_parts(descriptor, parts, count, -1);
}

static int sync_with(long call, int descriptor) {
  const char *name = name_of(descriptor);
  if (fails("sync", name) || syscall(call, descriptor) != 0) return -1;
  if (name && strcmp(name, ".") == 0) record("syncFolder\n");
  else if (name) record("sync %lu\n", inode_of(descriptor));
  return 0;
}

int fsync(int descriptor) { return sync_with(SYS_fsync, descriptor); }

int fdatasync(int descriptor) { return sync_with(SYS_fdatasync, descriptor); }

int ftruncate(int descriptor, off_t size) {
  const char *name = name_of(descriptor);
  if (fails("truncate", name) || syscall(SYS_ftruncate, descriptor, size) != 0) return -1;
  if (name) record("truncate %lu %ld\n", inode_of(descriptor), (long)size);
  return 0;
}

int open(const char *path, int flags, ...) {
  va_list arguments;
  va_start(arguments, flags);
  mode_t mode = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(arguments, mode_t) : 0;
  va_end(arguments);
  const char *name = flags & O_CREAT ? name_in_folder(path) : NULL;
  int is_new = name && access(path, F_OK) != 0;
  if (is_new && fails("create", name)) return -1;
  int descriptor = syscall(SYS_openat, AT_FDCWD, path, flags, mode);
  if (is_new && descriptor >= 0) record("create %lu %s\n", inode_of(descriptor), name);
  return descriptor;
}

int rename(const char *from, const char *to) {
  const char *name = name_in_folder(from);
  if (fails("rename", name) || renameat(AT_FDCWD, from, AT_FDCWD, to) != 0) return -1;
  if (name) record("rename %s %s\n", name, name_in_folder(to));
  return 0;
}

int unlink(const char *path) {
  const char *name = name_in_folder(path);
  if (fails("remove", name) || unlinkat(AT_FDCWD, path, 0) != 0) return -1;
  if (name) record("remove %s\n", name);
  return 0;
}

/* Later versions of Node remove files with this, which does not go through `unlink`. */
int remove(const char *path) { return name_in_folder(path) ? unlink(path) : REAL(remove)(path); }

#define ALSO_64(function) extern __typeof__(function##64) function##64 __attribute__((alias(#function)))
ALSO_64(open);
ALSO_64(pwrite);
ALSO_64(pwritev);
ALSO_64(ftruncate);
