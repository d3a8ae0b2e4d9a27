//! Spares the assembler the x86-64 instructions that it has seen before, which is nearly all of them.
//!
//! Each different instruction is assembled once, with a far address in place of its label. The code of a batch
//! is then pasted together from those bytes, so every jump is long and there are no unwind tables.
//!
//! ```text
//! main: add $1, %rax; jmp main
//! ⇒
//! .Lbatch: .incbin "code"; .set main, .Lbatch+0
//! ```

use crate::stages::Assembly;
use fun_compiler::support::Map;
use std::fmt::Write;
use std::path::Path;

/// The distance from an instruction to what stands for its label, and its spelling.
const FAR: (i32, &str) = (0x1234_5678, ".+0x12345678");
/// No instruction adds more than this to a label.
const LARGEST_OFFSET: u32 = 1 << 16;
/// Stands between instructions in the object file, and is longer than an immediate.
const SEPARATOR: &str = "<<separator>>";
/// Constants make new instructions for ever, so beyond this many it starts again.
const MOST_INSTRUCTIONS: usize = 200_000;
const NOP: u8 = 0x90;

#[derive(Default)]
pub struct Encoder {
    numbers: Map<String, usize>,
    encodings: Vec<Vec<u8>>,
    /// The instructions whose numbers come after those of `encodings`, as source.
    lesson: String,
}

enum Line<'a> {
    Label(&'a str),
    Global(&'a str),
    Align { bytes: usize, most: usize },
    Instruction { number: usize, label: Option<&'a str> },
}

impl Encoder {
    /// One source for all of `assemblies`, which includes the file `code`, and that file's bytes. `assemble` makes
    /// an object file. If anything is unusual the answer is `None`, and the assembler must see the whole text.
    pub fn abridge(
        &mut self,
        assemblies: &[&Assembly],
        code: &Path,
        assemble: impl FnOnce(&str) -> Option<Vec<u8>>,
    ) -> Option<(String, Vec<u8>)> {
        if !self.lesson.is_empty() || self.numbers.len() > MOST_INSTRUCTIONS {
            *self = Self::default();
        }
        let mut modules = Vec::new();
        for Assembly { text, options, .. } in assemblies {
            let (text, data) = text.split_at(text.find("\t.section")?);
            modules.push((&options.symbol_prefix, self.parse(text)?, data));
        }
        self.learn(assemble)?;
        let (mut source, mut bytes) = (format!(".text\n.p2align 6\n.Lbatch: .incbin {code:?}\n"), Vec::new());
        for (prefix, lines, data) in modules {
            source += ".text\n";
            let labels = self.paste(prefix, &lines, &mut bytes, &mut source)?;
            let mut rest = data;
            while let Some((before, label, after)) = split_at_label(rest) {
                let _ = match labels.get(label) {
                    Some(position) => write!(source, "{before}(.Lbatch+{position})"),
                    None => write!(source, "{before}{label}_{prefix}"),
                };
                rest = after;
            }
            source += rest;
        }
        Some((source, bytes))
    }

    fn parse<'a>(&mut self, text: &'a str) -> Option<Vec<Line<'a>>> {
        let (mut lines, mut form) = (Vec::new(), String::new());
        for line in text.lines() {
            let Some(line) = line.strip_prefix('\t') else {
                lines.push(Line::Label(line.strip_suffix(':')?));
                continue;
            };
            if line.starts_with('.') {
                match line.split_once(' ').unwrap_or((line, "")) {
                    (".globl", symbol) => lines.push(Line::Global(symbol)),
                    (".p2align", operands) => {
                        let (power, most) = operands.split_once(",,").unwrap_or((operands, "4096"));
                        lines.push(Line::Align {
                            bytes: 1 << power.parse::<u8>().ok()?,
                            most: most.parse().ok()?,
                        });
                    }
                    (".text" | ".type" | ".size", _) => {}
                    (directive, _) => _ = directive.strip_prefix(".cfi_")?,
                }
            } else if let Some((before, label, after)) = split_at_label(line) {
                form.clear();
                form.extend([before, FAR.1, after]);
                lines.push(Line::Instruction { number: self.number(&form), label: Some(label) });
            } else {
                lines.push(Line::Instruction { number: self.number(line), label: None });
            }
        }
        Some(lines)
    }

    fn number(&mut self, instruction: &str) -> usize {
        if let Some(&number) = self.numbers.get(instruction) {
            return number;
        }
        let _ = writeln!(self.lesson, "{instruction}\n.ascii \"{SEPARATOR}\"");
        self.numbers.insert(instruction.to_owned(), self.numbers.len());
        self.numbers.len() - 1
    }

    fn learn(&mut self, assemble: impl FnOnce(&str) -> Option<Vec<u8>>) -> Option<()> {
        let object = assemble(&format!(".text\n.ascii \"{SEPARATOR}\"\n{}", self.lesson))?;
        let after = |bytes: &[u8], text: &str| {
            bytes.windows(text.len()).position(|window| window == text.as_bytes()).map(|at| at + text.len())
        };
        // An instruction that names some other symbol is not complete.
        if after(&object, ".rela.text").is_some() {
            return None;
        }
        let mut rest = &object[after(&object, SEPARATOR)?..];
        while self.encodings.len() < self.numbers.len() {
            let piece = rest.split_off(..after(rest, SEPARATOR)?)?;
            self.encodings.push(piece[..piece.len() - SEPARATOR.len()].to_vec());
        }
        self.lesson.clear();
        Some(())
    }

    /// Adds a module's code to `bytes`, and its exports and relocations to `source`. Returns where its labels are.
    fn paste<'a>(
        &self,
        prefix: &str,
        lines: &[Line<'a>],
        bytes: &mut Vec<u8>,
        source: &mut String,
    ) -> Option<Map<&'a str, usize>> {
        let (mut labels, mut uses, mut globals) = (Map::default(), Vec::new(), Vec::new());
        for line in lines {
            match *line {
                Line::Label(label) => labels.insert(label, bytes.len()).is_none().then_some(())?,
                Line::Global(symbol) => globals.push(symbol),
                Line::Align { bytes: alignment, most } => {
                    let end = bytes.len().next_multiple_of(alignment);
                    bytes.resize(if end - bytes.len() <= most { end } else { bytes.len() }, NOP);
                }
                Line::Instruction { number, label } => {
                    uses.extend(label.map(|label| (bytes.len(), &self.encodings[number], label)));
                    bytes.extend(&self.encodings[number]);
                }
            }
        }
        for (start, encoding, label) in uses {
            let numbers = encoding.windows(4).flat_map(<[u8; 4]>::try_from).map(i32::from_le_bytes);
            let mut offsets = numbers.map(|number| number.wrapping_sub(FAR.0)).enumerate();
            let (field, offset) = offsets.find(|(_, offset)| offset.unsigned_abs() < LARGEST_OFFSET)?;
            let distance = labels.get(label).map_or_else(
                || {
                    let (place, addend) = (start + field, offset + field as i32);
                    let _ =
                        writeln!(source, ".reloc .Lbatch+{place}, R_X86_64_PC32, {label}_{prefix}{addend:+}");
                    0
                },
                |&target| target as i32 - start as i32 + offset,
            );
            bytes[start + field..][..4].copy_from_slice(&distance.to_le_bytes());
        }
        for symbol in globals {
            let _ = writeln!(source, ".globl {symbol}\n.set {symbol}, .Lbatch+{}", labels.get(symbol)?);
        }
        Some(labels)
    }
}

/// The first local label in `text`, and what is around it. No string has a bare full stop.
fn split_at_label(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = text.split_at(text.as_bytes().windows(2).position(|pair| pair == b".L")?);
    let length =
        rest.bytes().skip(1).take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    let (label, after) = rest.split_at(1 + length);
    Some((before, label, after))
}
