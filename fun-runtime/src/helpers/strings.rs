//! Reads and makes the cells of strings.

use super::allocate_large;
use crate::abi::{CELL_ELEMENTS, CELL_LENGTH, LARGE_HEADER, Trap, WORD};
use crate::context::Context;
use std::fmt::Display;
use std::io::Write;
use std::ptr::copy_nonoverlapping;

/// Rust writes floats without an exponent: the longest have a sign, `0.` and 324 digits.
const LONGEST_NUMBER: usize = 384;

/// # Safety
///
/// `cell` is a string that stays alive for `'cell`.
pub unsafe fn text<'cell>(cell: u64) -> &'cell str {
    let cell = cell as *const u8;
    // SAFETY: a string is a length and that many bytes of UTF-8, which never change.
    unsafe {
        let length = *cell.add(CELL_LENGTH).cast::<u64>() as usize;
        std::str::from_utf8_unchecked(std::slice::from_raw_parts(cell.add(CELL_ELEMENTS), length))
    }
}

/// The string of `left` and then `right`, or 0 after a trap.
pub fn new_string(context: &Context, left: &str, right: &str) -> u64 {
    let length = left.len() + right.len();
    let cell = allocate_large(context, (CELL_ELEMENTS + length).div_ceil(WORD) as u64, 0) as *mut u8;
    if !cell.is_null() {
        // SAFETY: the cell is new, and has room for its header, its length and both parts.
        unsafe {
            *cell.cast::<u64>() = LARGE_HEADER;
            *cell.add(CELL_LENGTH).cast::<u64>() = length as u64;
            copy_nonoverlapping(left.as_ptr(), cell.add(CELL_ELEMENTS), left.len());
            copy_nonoverlapping(right.as_ptr(), cell.add(CELL_ELEMENTS + left.len()), right.len());
        }
    }
    cell as u64
}

pub fn to_string(context: &Context, number: &dyn Display) -> u64 {
    let mut buffer = [0; LONGEST_NUMBER];
    let mut rest = &mut buffer[..];
    let written = write!(rest, "{number}").map(|()| LONGEST_NUMBER - rest.len());
    match written.map(|length| std::str::from_utf8(&buffer[..length])) {
        Ok(Ok(digits)) => new_string(context, digits, ""),
        _ => context.fail(Trap::OutOfMemory),
    }
}
