//! The boundary's allocations in Rust's own heap. Where the standard library would abort, these give an error.

use crate::error::Error;
use std::alloc::{Layout, alloc};

/// As `Box::new`.
#[inline]
pub fn boxed<T>(value: T) -> Result<Box<T>, Error> {
    if size_of::<T>() == 0 {
        return Ok(Box::new(value));
    }
    // SAFETY: the size is not 0, and a box may own a block of the global allocator with its content's layout.
    unsafe {
        let block = alloc(Layout::new::<T>()).cast::<T>();
        if block.is_null() {
            return Err(Error::OUT_OF_MEMORY);
        }
        block.write(value);
        Ok(Box::from_raw(block))
    }
}

/// As `Vec::with_capacity`.
#[inline]
pub fn with_capacity<T>(count: usize) -> Result<Vec<T>, Error> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(count).map_err(|_| Error::OUT_OF_MEMORY)?;
    Ok(vector)
}

/// As `Vec::push`.
#[inline]
pub fn push<T>(vector: &mut Vec<T>, value: T) -> Result<(), Error> {
    vector.try_reserve(1).map_err(|_| Error::OUT_OF_MEMORY)?;
    vector.push(value);
    Ok(())
}

/// As `to_vec`.
#[inline]
pub fn copy<T: Clone>(values: &[T]) -> Result<Vec<T>, Error> {
    let mut vector = with_capacity(values.len())?;
    vector.extend_from_slice(values);
    Ok(vector)
}
