//! Reads and makes the cells of strings.

use crate::abi::{
    CELL_ELEMENTS, CELL_LARGE_WORDS, CELL_LENGTH, CELL_WORDS, Field, LARGE_HEADER, LARGEST_SMALL_CELL, Trap,
    WORD,
};
use crate::context::Context;
use crate::handle::retain;
use std::io::Write;
use std::ptr::copy_nonoverlapping;

/// Rust writes floats without an exponent: the longest have a sign, `0.` and 324 digits.
const LONGEST_NUMBER: usize = 384;

/// # Safety
///
/// `cell` is a string that stays alive for `'cell`.
pub unsafe fn text<'cell>(cell: u64) -> &'cell str {
    let cell = cell as *const u8;
    // SAFETY: a string is a length and that many bytes of UTF-8. It may be extended in place, but those stay.
    unsafe {
        let length = *cell.add(CELL_LENGTH).cast::<u64>() as usize;
        std::str::from_utf8_unchecked(std::slice::from_raw_parts(cell.add(CELL_ELEMENTS), length))
    }
}

/// A copy of `text`, or 0 after a trap.
pub fn new_string(context: &Context, text: &str) -> u64 {
    let Some(cell) = empty_string(context, text.len()) else { return context.fail(Trap::OutOfMemory) };
    // SAFETY: the cell is new, and has the room.
    unsafe { push(cell, text) };
    cell as u64
}

/// A string that is extended at its last use grows by half when it is full, so a loop of `+` takes linear time.
///
/// # Safety
///
/// Both are live strings. With `is_last_use`, the caller has a reference to `left` that it will only release.
pub unsafe fn concatenate(context: &Context, left: u64, right: u64, is_last_use: bool) -> u64 {
    // SAFETY: the caller's promise. Only a string that no one else can see is written.
    unsafe {
        let (first, second) = (text(left), text(right));
        if first.is_empty() || second.is_empty() {
            return retain(if second.is_empty() { left } else { right });
        }
        let (length, is_unique) = (first.len() + second.len(), is_last_use && *(left as *const i32) == 1);
        if is_unique && length <= capacity(left as *const u8) {
            push(left as *mut u8, second);
            return retain(left);
        }
        let roomy = first.len() + first.len() / 2;
        let cell = if is_unique && roomy > length { empty_string(context, roomy) } else { None };
        let Some(cell) = cell.or_else(|| empty_string(context, length)) else {
            return context.fail(Trap::OutOfMemory);
        };
        push(cell, first);
        push(cell, second);
        cell as u64
    }
}

/// # Safety
///
/// `string` is a live string.
pub unsafe fn substring(context: &Context, string: u64, from: u64, to: u64) -> u64 {
    // SAFETY: the caller's promise.
    let whole = unsafe { text(string) };
    // A negative index is a huge one here.
    match whole.get(from as usize..to as usize) {
        // SAFETY: the caller's promise.
        Some(part) if part.len() == whole.len() => unsafe { retain(string) },
        Some(part) => new_string(context, part),
        None => context.fail(Trap::IndexOutOfBounds),
    }
}

pub fn integer_to_string(context: &Context, integer: i64) -> u64 {
    // The buffer starts as signs, and has room for one before the longest number.
    let mut buffer = [b'-'; 20];
    let (mut start, mut rest) = (buffer.len(), integer.unsigned_abs());
    while start == buffer.len() || rest > 0 {
        start -= 1;
        buffer[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
    }
    // SAFETY: the buffer holds only ASCII.
    new_string(context, unsafe { std::str::from_utf8_unchecked(&buffer[start - usize::from(integer < 0)..]) })
}

pub fn float_to_string(context: &Context, float: f64) -> u64 {
    let mut buffer = [0; LONGEST_NUMBER];
    let mut rest = &mut buffer[..];
    let written = write!(rest, "{float}").map(|()| LONGEST_NUMBER - rest.len());
    match written.map(|length| std::str::from_utf8(&buffer[..length])) {
        Ok(Ok(digits)) => new_string(context, digits),
        _ => context.fail(Trap::OutOfMemory),
    }
}

/// An empty string with room for `bytes`.
#[inline(always)]
fn empty_string(context: &Context, bytes: usize) -> Option<*mut u8> {
    let words = (CELL_ELEMENTS + bytes).div_ceil(WORD);
    let (cell, header) = if words <= LARGEST_SMALL_CELL && context.field(Field::OnlyLargeCells).get() == 0 {
        (take_small_cell(context, words)?, LARGE_HEADER | (words as u64) << (8 * CELL_WORDS))
    } else {
        (
            context.with_heap(|heap, lists| heap.allocate_large(words as u64, 0, lists))? as *mut u8,
            LARGE_HEADER,
        )
    };
    // SAFETY: the cell is new, and has room for its header and its length.
    unsafe {
        *cell.cast::<u64>() = header;
        *cell.add(CELL_LENGTH).cast::<u64>() = 0;
    }
    Some(cell)
}

#[inline(always)]
fn take_small_cell(context: &Context, words: usize) -> Option<*mut u8> {
    let (list, allocations) = (&context.free_lists[words], context.field(Field::Allocations));
    if list.get() == 0 {
        context.with_heap(|heap, lists| heap.refill_list(words, lists))?;
    }
    allocations.set(allocations.get() + 1);
    // SAFETY: a free cell is mapped, and starts with the link to the next.
    Some(list.replace(unsafe { *(list.get() as *const u64) }) as *mut u8)
}

/// # Safety
///
/// `cell` is a string that has room for `text`, and that no one else can see.
#[inline(always)]
unsafe fn push(cell: *mut u8, text: &str) {
    // SAFETY: the caller's promise. Even a part of the same string lies before its end.
    unsafe {
        let length = cell.add(CELL_LENGTH).cast::<usize>();
        copy_nonoverlapping(text.as_ptr(), cell.add(CELL_ELEMENTS + *length), text.len());
        *length += text.len();
    }
}

/// # Safety
///
/// `cell` is a string that is not static.
unsafe fn capacity(cell: *const u8) -> usize {
    // SAFETY: a cell with no size in its header has it in its prefix.
    let words = unsafe {
        match *cell.add(CELL_WORDS) {
            0 => *cell.offset(CELL_LARGE_WORDS).cast(),
            words => usize::from(words),
        }
    };
    words * WORD - CELL_ELEMENTS
}
