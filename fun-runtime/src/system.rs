//! Memory from the operating system.

/// The largest page of any supported system. Sizes and offsets are multiples of it, so they suit them all.
pub const PAGE: usize = 64 << 10;

/// Private zeroed memory that costs nothing until it is touched. It has no destructor.
#[derive(Clone, Copy)]
pub struct Region {
    pub start: usize,
    pub end: usize,
}

#[cfg(target_os = "linux")]
pub use linux::trim_malloc;

#[cfg(target_os = "linux")]
mod linux {
    use super::Region;
    use libc::{MAP_ANONYMOUS, MAP_NORESERVE, MAP_PRIVATE, PROT_NONE, PROT_READ, PROT_WRITE, c_void};

    impl Region {
        pub fn map(bytes: usize) -> Option<Self> {
            let flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
            // SAFETY: a new mapping at an address of the system's choice touches nothing that exists.
            let start =
                unsafe { libc::mmap(std::ptr::null_mut(), bytes, PROT_READ | PROT_WRITE, flags, -1, 0) };
            (start != libc::MAP_FAILED).then(|| Self { start: start as usize, end: start as usize + bytes })
        }

        /// Says whether huge pages are wanted here. The system may ignore it.
        pub fn advise_huge_pages(self, wanted: bool) {
            let advice = if wanted { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE };
            // SAFETY: neither advice changes what the memory holds.
            unsafe { libc::madvise(self.start as *mut c_void, self.end - self.start, advice) };
        }

        /// Makes every access fault, and says whether that worked.
        ///
        /// # Safety
        ///
        /// Here and below, the region is part of one from `map`, and what it holds is not needed again.
        pub unsafe fn forbid(self) -> bool {
            // SAFETY: the caller's promise.
            unsafe { libc::mprotect(self.start as *mut c_void, self.end - self.start, PROT_NONE) == 0 }
        }

        /// Gives the pages back and keeps the addresses.
        pub unsafe fn discard(self) {
            // SAFETY: the caller's promise.
            unsafe { libc::madvise(self.start as *mut c_void, self.end - self.start, libc::MADV_DONTNEED) };
        }

        pub unsafe fn unmap(self) {
            if self.start < self.end {
                // SAFETY: the caller's promise.
                unsafe { libc::munmap(self.start as *mut c_void, self.end - self.start) };
            }
        }
    }

    /// Makes glibc give back freed small blocks, which it otherwise keeps. musl needs no telling.
    pub fn trim_malloc() {
        #[cfg(target_env = "gnu")]
        // SAFETY: it has no precondition.
        unsafe {
            libc::malloc_trim(0)
        };
    }
}

// No code is generated for other systems. The crate still compiles there, so that the macro can say so.
#[cfg(not(target_os = "linux"))]
impl Region {
    pub fn map(_: usize) -> Option<Self> {
        None
    }

    pub fn advise_huge_pages(self, _: bool) {}

    pub unsafe fn forbid(self) -> bool {
        false
    }

    pub unsafe fn discard(self) {}

    pub unsafe fn unmap(self) {}
}

#[cfg(not(target_os = "linux"))]
pub fn trim_malloc() {}
