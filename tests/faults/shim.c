// Preloaded into cbcd: makes its store's system calls fail or hang, and moves its wall clock.
// The orders are in the file that CBC_SHIM names, which shimmed.py shares.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

enum Call { kRead = 1, kWrite = 2, kSync = 4, kTruncate = 8 };
enum { kHang = -1 };

static struct {
  _Atomic int64_t clock_offset_s;
  /// The kinds of call that count as steps. Those from `first` to `last` get `error`.
  _Atomic int64_t calls, steps, first, last, error;
  /// The kinds of call that have got it.
  _Atomic int64_t hit;
  /// Unless 0, no step counts before a write has held these eight octets.
  _Atomic int64_t cue;
  /// After a hit, writes hang unless they begin with zeros: no later commit covers up the failed one.
  _Atomic int64_t last_commit;
  /// After a hit, these kinds of call count too.
  _Atomic int64_t spreads_to;
}* orders;

__attribute__((constructor)) static void map_orders(void) {
  const int file = open(getenv("CBC_SHIM"), O_RDWR);
  void* memory = mmap(NULL, sizeof *orders, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) abort();
  close(file);
  orders = memory;
}

static int is_of_store(int file) {
  char link[32];
  char path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  return syscall(SYS_readlinkat, AT_FDCWD, link, path, sizeof path - 1) > 0 &&
         strstr(path, "/cbcd.db") != NULL;
}

static int fails(enum Call call, int file) {
  if (orders == NULL) return 0;
  const int64_t calls = orders->calls | (orders->hit != 0 ? orders->spreads_to : 0);
  if ((calls & call) == 0 || orders->cue != 0 || !is_of_store(file)) return 0;
  const int64_t step = ++orders->steps;
  const int64_t error = orders->error;
  if (step < orders->first || step > orders->last) return 0;
  orders->hit |= call;
  while (error == kHang && orders->calls != 0) usleep(5000);
  if (error == kHang) return 0;
  errno = (int)error;
  return 1;
}

// The next definition may be a sanitizer's, which has to see the call too.
#define NEXT(name) (__extension__(__typeof__(&name)) dlsym(RTLD_NEXT, #name))

ssize_t pread64(int file, void* data, size_t size, off64_t at) {
  return fails(kRead, file) ? -1 : NEXT(pread64)(file, data, size, at);
}

ssize_t pwrite64(int file, const void* data, size_t size, off64_t at) {
  if (orders != NULL && orders->calls != 0 && is_of_store(file)) {
    const int64_t cue = orders->cue;
    if (cue != 0 && memmem(data, size, &cue, sizeof cue) != NULL) orders->cue = 0;
    const int is_blank = size >= 4 && memcmp(data, "\0\0\0", 4) == 0;
    while (orders->last_commit && orders->hit && orders->calls != 0 && !is_blank) usleep(5000);
  }
  return fails(kWrite, file) ? -1 : NEXT(pwrite64)(file, data, size, at);
}

int fsync(int file) { return fails(kSync, file) ? -1 : NEXT(fsync)(file); }
int fdatasync(int file) { return fails(kSync, file) ? -1 : NEXT(fdatasync)(file); }
int ftruncate64(int file, off64_t size) {
  return fails(kTruncate, file) ? -1 : NEXT(ftruncate64)(file, size);
}

// Straight to the kernel, since a sanitizer reads the clock before dlsym may be called.
int clock_gettime(clockid_t clock, struct timespec* now) {
  const int status = (int)syscall(SYS_clock_gettime, clock, now);
  if (status == 0 && orders != NULL && (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE))
    now->tv_sec += orders->clock_offset_s;
  return status;
}

int gettimeofday(struct timeval* restrict now, void* restrict zone) {
  (void)zone;
  struct timespec exact;
  clock_gettime(CLOCK_REALTIME, &exact);
  TIMESPEC_TO_TIMEVAL(now, &exact);
  return 0;
}

time_t time(time_t* now) {
  struct timespec exact;
  clock_gettime(CLOCK_REALTIME, &exact);
  if (now != NULL) *now = exact.tv_sec;
  return exact.tv_sec;
}
