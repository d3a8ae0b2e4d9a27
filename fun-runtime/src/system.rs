//! Memory from the operating system.

/// The largest page of any supported system. Sizes and offsets are multiples of it, so they suit them all.
pub const PAGE: usize = 64 << 10;

/// Valgrind takes a shorter way between two stacks for one large frame.
const LEAST_GAP: usize = 16 << 20;

/// Private zeroed memory that costs nothing until it is touched. It has no destructor.
#[derive(Clone, Copy)]
pub struct Region {
    pub start: usize,
    pub end: usize,
}

impl Region {
    pub fn map(bytes: usize) -> Option<Self> {
        Self::map_near(0, bytes)
    }

    /// As `map`, but below `address` if the system has a place there.
    pub fn map_below(bytes: usize, address: usize) -> Option<Self> {
        let (mut region, mut distance) = (Self::map(bytes)?, bytes.max(LEAST_GAP));
        while region.end > address && distance < address / 2 {
            distance *= 2;
            // SAFETY: the mapping is new.
            unsafe { region.unmap() };
            region = Self::map_near((address - distance) / PAGE * PAGE, bytes)?;
        }
        Some(region)
    }
}

/// Whether the system would map that many bytes.
pub fn has_room(bytes: usize) -> bool {
    // SAFETY: the mapping is new.
    Region::map(bytes).map(|probe| unsafe { probe.unmap() }).is_some()
}

#[cfg(target_os = "linux")]
pub use linux::{addresses_left, thread_stack, trim_malloc};

#[cfg(target_os = "linux")]
mod linux {
    use super::Region;
    use libc::{MAP_ANONYMOUS, MAP_NORESERVE, MAP_PRIVATE, PROT_NONE, PROT_READ, PROT_WRITE, c_void};
    use std::io::Read;
    use std::mem::MaybeUninit;
    use std::ops::Range;

    impl Region {
        pub(super) fn map_near(hint: usize, bytes: usize) -> Option<Self> {
            let flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
            // SAFETY: a new mapping at an address of the system's choice touches nothing that exists.
            let start =
                unsafe { libc::mmap(hint as *mut c_void, bytes, PROT_READ | PROT_WRITE, flags, -1, 0) };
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

    /// How many more bytes the process may map, if `ulimit -v` limits that.
    pub fn addresses_left() -> Option<usize> {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: it only writes `limit`.
        unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
        if limit.rlim_cur == libc::RLIM_INFINITY {
            return None;
        }
        // None of this allocates.
        let mut text = [0; 32];
        std::fs::File::open("/proc/self/statm").and_then(|mut file| file.read(&mut text)).ok()?;
        let pages: usize = std::str::from_utf8(&text).ok()?.split(' ').next()?.parse().ok()?;
        // SAFETY: it has no precondition.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        Some((limit.rlim_cur as usize).saturating_sub(pages * page))
    }

    /// The addresses of this thread's own stack.
    pub fn thread_stack() -> Option<Range<usize>> {
        let (mut attributes, mut start, mut bytes) = (MaybeUninit::uninit(), std::ptr::null_mut(), 0);
        // SAFETY: the attributes are only used once they are written.
        unsafe {
            // Of the main thread's stack, musl only knows the part that has been used.
            let is_known =
                cfg!(target_env = "gnu") || libc::syscall(libc::SYS_gettid) != libc::getpid() as libc::c_long;
            if !is_known || libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
                return None;
            }
            libc::pthread_attr_getstack(attributes.as_ptr(), &mut start, &mut bytes);
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
        }
        Some(start as usize..start as usize + bytes)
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
    fn map_near(_: usize, _: usize) -> Option<Self> {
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

#[cfg(not(target_os = "linux"))]
pub fn addresses_left() -> Option<usize> {
    None
}

#[cfg(not(target_os = "linux"))]
pub fn thread_stack() -> Option<std::ops::Range<usize>> {
    None
}
