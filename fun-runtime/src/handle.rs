//! The references to Fun's values that Rust holds, and the strings and arrays that it makes and reads.

use crate::abi::{
    CELL_COUNTED, CELL_ELEMENTS, CELL_LARGE_COUNTED, CELL_LARGE_WORDS, CELL_LENGTH, CELL_WORDS, LARGE_HEADER,
    WORD,
};
use crate::callback::free_large;
use crate::context::Context;
use crate::error::Error;
use crate::fallible;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

/// The bits of a dead cell's header that link it to the next; the sizes above them stay.
const LINK: u64 = (1 << (8 * CELL_COUNTED)) - 1;

/// One reference to a value of any type. Only the code that a macro wrote knows which.
#[repr(transparent)]
pub struct Handle {
    word: u64,
    thread: PhantomData<*const ()>,
}

/// What a word or an array's element is to Rust: a [`Handle`], or plain bits.
///
/// # Safety
///
/// Only `Handle` is counted, and the others are integers.
pub unsafe trait Element: Clone {
    /// Whether it owns a reference.
    const IS_COUNTED: bool = false;

    /// The word, with the reference if there is one.
    fn into_word(self) -> u64;
}

impl Handle {
    /// The `number`th constructor without fields.
    pub const fn constant(number: u64) -> Self {
        Self { word: 2 * number + 1, thread: PhantomData }
    }

    /// # Safety
    ///
    /// `word` is a counted word of this thread, whose reference the caller gives up.
    #[inline]
    pub unsafe fn from_word(word: u64) -> Self {
        let handle = Self { word, thread: PhantomData };
        handle.enrol(1);
        handle
    }

    /// The word, without its reference.
    #[inline]
    pub fn word(&self) -> u64 {
        self.word
    }

    /// Whether it is no cell.
    #[inline]
    pub fn is_constant(&self) -> bool {
        self.word & 1 == 1
    }

    /// A new large cell with its header. The caller writes its counted words before anything drops it.
    pub(crate) fn allocate(bytes: usize, counted: usize) -> Result<Self, Error> {
        let (words, counted) = (bytes.div_ceil(WORD) as u64, counted as u64);
        let cell = Context::current().with_heap(|heap, lists| heap.allocate_large(words, counted, lists));
        let cell = cell.ok_or(Error::OUT_OF_MEMORY)?;
        // SAFETY: the cell is new.
        unsafe {
            *(cell as *mut u64) = LARGE_HEADER;
            Ok(Self::from_word(cell as u64))
        }
    }

    #[inline]
    fn enrol(&self, change: isize) {
        if !self.is_constant() {
            let handles = &Context::current().handles;
            handles.set(handles.get().wrapping_add_signed(change));
        }
    }
}

impl Clone for Handle {
    #[inline]
    fn clone(&self) -> Self {
        // SAFETY: a handle keeps its cell alive.
        unsafe { Self::from_word(if self.is_constant() { self.word } else { retain(self.word) }) }
    }
}

impl Drop for Handle {
    #[inline]
    fn drop(&mut self) {
        if !self.is_constant() {
            self.enrol(-1);
            // SAFETY: the handle owns a reference.
            unsafe { release(self.word) };
        }
    }
}

// SAFETY: it is counted.
unsafe impl Element for Handle {
    const IS_COUNTED: bool = true;

    #[inline]
    fn into_word(self) -> u64 {
        self.enrol(-1);
        ManuallyDrop::new(self).word
    }
}

// SAFETY: it is an integer.
unsafe impl Element for u64 {
    #[inline]
    fn into_word(self) -> u64 {
        self
    }
}

// SAFETY: it is an integer.
unsafe impl Element for u8 {
    #[inline]
    fn into_word(self) -> u64 {
        self.into()
    }
}

/// A copy of `text` in Fun's heap.
pub fn string(text: &str) -> Result<Handle, Error> {
    // SAFETY: bytes own nothing.
    unsafe { sequence(text.as_bytes()) }
}

/// An array that takes over these elements.
pub fn array<E: Element>(elements: Vec<E>) -> Result<Handle, Error> {
    // SAFETY: the originals give up their references just below.
    let array = unsafe { sequence(&elements) }?;
    if E::IS_COUNTED {
        elements.into_iter().for_each(|element| _ = element.into_word());
    }
    Ok(array)
}

/// # Safety
///
/// `string` is a `String`.
pub unsafe fn text(string: Handle) -> Result<String, Error> {
    // SAFETY: a string is laid out as an array of bytes, which are UTF-8.
    unsafe { Ok(String::from_utf8_unchecked(elements(string)?)) }
}

/// # Safety
///
/// `array` is an array of `E`.
pub unsafe fn elements<E: Element>(array: Handle) -> Result<Vec<E>, Error> {
    let cell = array.word as *const u8;
    // SAFETY: the caller's promise.
    fallible::copy(unsafe {
        std::slice::from_raw_parts(cell.add(CELL_ELEMENTS).cast(), *cell.add(CELL_LENGTH).cast())
    })
}

/// # Safety
///
/// The new cell owns the references that `elements` own.
unsafe fn sequence<E: Element>(elements: &[E]) -> Result<Handle, Error> {
    let counted = if E::IS_COUNTED { elements.len() } else { 0 };
    let handle = Handle::allocate(CELL_ELEMENTS + size_of_val(elements), counted)?;
    let cell = handle.word as *mut u8;
    // SAFETY: the cell is new, and has room for the length and the elements.
    unsafe {
        *cell.add(CELL_LENGTH).cast() = elements.len();
        std::ptr::copy_nonoverlapping(elements.as_ptr(), cell.add(CELL_ELEMENTS).cast(), elements.len());
    }
    Ok(handle)
}

/// Gives a cell one more reference, and returns it.
///
/// # Safety
///
/// `cell` is alive.
#[inline(always)]
pub(crate) unsafe fn retain(cell: u64) -> u64 {
    let count = cell as *mut i32;
    // SAFETY: a cell starts with its count. A negative one is not written: the cell is static, or has saturated.
    unsafe {
        if *count >= 0 {
            *count = (*count).wrapping_add(1);
        }
    }
    cell
}

/// Gives up a reference to a cell. As in generated code, the cells that die with it wait their turn in a
/// list through their headers, so this needs neither stack nor heap.
unsafe fn release(cell: u64) {
    let context = Context::current();
    // SAFETY: each cell is alive until it leaves the list, and its sizes say which words are counted.
    unsafe {
        let mut waiting = let_go(cell, 0);
        while waiting != 0 {
            let cell = (waiting << 3) as *mut u8;
            waiting = *cell.cast::<u64>() & LINK;
            let small_words = usize::from(*cell.add(CELL_WORDS));
            let (words, counted) = match small_words {
                0 => (*cell.offset(CELL_LARGE_WORDS).cast(), *cell.offset(CELL_LARGE_COUNTED).cast()),
                words => (words, usize::from(*cell.add(CELL_COUNTED))),
            };
            for index in words - counted..words {
                waiting = let_go(*cell.cast::<u64>().add(index), waiting);
            }
            match small_words {
                0 => free_large(context, cell as u64),
                words => *cell.cast() = context.free_lists[words].replace(cell as u64),
            }
        }
    }
    context.after_release();
}

/// Lowers a counted word's count, and returns the list of dead cells, which it joins if it dies.
unsafe fn let_go(word: u64, waiting: u64) -> u64 {
    if word & 1 == 1 {
        return waiting;
    }
    // SAFETY: the caller owns a reference to the cell.
    unsafe {
        match *(word as *const i32) {
            1 => {
                *(word as *mut u64) = *(word as *const u64) & !LINK | waiting;
                return word >> 3;
            }
            ..=0 => {}
            count => *(word as *mut i32) = count - 1,
        }
    }
    waiting
}
