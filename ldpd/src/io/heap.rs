//! Keeps glibc from holding on to memory that a burst needed.

/// Call it before any thread starts.
#[allow(unsafe_code)]
pub fn tune() {
    // Left alone, the threshold rises to the size of sled's buffers, which then stay on the heap;
    // and each of sled's threads gets a heap of its own to keep them on.
    #[cfg(target_env = "gnu")]
    // SAFETY: the calls take no pointers, and no other thread is allocating.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 * 1024);
        libc::mallopt(libc::M_ARENA_MAX, 2);
    }
}
