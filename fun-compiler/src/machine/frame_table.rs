//! The table that says, for each return address, what the suspended frame owns.
//!
//! A frame runs from its routine's stack pointer up to and including the return address. A label on the
//! stack is an odd address inside its frame, which also tells the exit of the frame's call that it means.
//!
//! All numbers are 32 bits wide. The table starts with the size of its entries in bytes. They follow
//! in the order of their addresses, each with four numbers: the return address, from the start of the
//! code; the frame's size; and the offsets in the table of two lists. The first list is a count, and
//! where each owned value lies in the frame. The second has, for a call, the code for each exit after the
//! first; for a trap, the values for the context's three `Trap` fields, the last from the table's start.

use super::allocate::Frame;
use super::ir::{Cause, Symbol};
use crate::support::Map;
use std::fmt::Write;

pub const FIRST_ENTRY: i32 = 16;
pub const ENTRY_SHIFT: u8 = 4;
pub const RETURN_ADDRESS: i32 = 0;
pub const FRAME_BYTES: i32 = 4;
pub const OWNED: i32 = 8;
pub const DETAILS: i32 = 12;
/// The cache maps the low bits of a return address to the offset of an entry, which may be the wrong one.
/// Threads share it without a lock, as each reads and writes whole numbers and checks what it has read.
pub const CACHE_ENTRIES: i64 = 1024;

/// Where in its frame the label for a call's `exit`th exit points.
pub const fn label_offset(exit: usize) -> i32 {
    1 + 2 * exit as i32
}

pub enum Details {
    /// The labels of the landing blocks.
    Call(Vec<String>),
    Trap(Cause),
}

#[derive(Default)]
pub struct FrameTable {
    entries: String,
    count: usize,
    lists: String,
    /// The number of each list, by its text.
    known_lists: Map<String, usize>,
}

impl FrameTable {
    /// Entries must be added in the order of their addresses.
    pub fn add(
        &mut self,
        return_address: &str,
        frame: &Frame,
        owned: impl Iterator<Item = i32>,
        details: Details,
    ) {
        let (frame_bytes, owned) =
            (frame.bytes, Vec::from_iter(owned.chain(frame.owns_first_word.then_some(0))));
        let (code, table) = (Symbol::Code, Symbol::FrameTable);
        let owned = [owned.len() as i32].into_iter().chain(owned.iter().copied());
        let owned = self.list(owned.map(|number| number.to_string()).collect());
        let details = self.list(match details {
            Details::Call(landings) => landings.iter().map(|landing| format!("{landing} - {code}")).collect(),
            Details::Trap(Cause { trap, site, definition }) => vec![
                trap.map_or(0, |trap| trap.code()).to_string(),
                site.map_or(0, |site| site.0 + 1).to_string(),
                format!("{} - {table}", Symbol::Data(definition)),
            ],
        });
        let lists = format!(".Llist{owned} - {table}, .Llist{details} - {table}");
        let _ = writeln!(self.entries, "\t.long {return_address} - {code}, {frame_bytes}, {lists}");
        self.count += 1;
    }

    /// The table, for the section that holds the names of the definitions.
    pub fn assembly(&self) -> String {
        let (table, bytes) = (Symbol::FrameTable, self.count << ENTRY_SHIFT);
        format!("\t.p2align 4\n{table}:\n\t.long {bytes}, 0, 0, 0\n{}{}", self.entries, self.lists)
    }

    fn list(&mut self, items: Vec<String>) -> usize {
        let number = self.known_lists.len();
        *self.known_lists.entry(items.join(", ")).or_insert_with_key(|text| {
            let directive = if text.is_empty() { "" } else { "\t.long " };
            let _ = writeln!(self.lists, ".Llist{number}:{directive}{text}");
            number
        })
    }
}
