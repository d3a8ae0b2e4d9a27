//! Turns `alphabet.txt` into Fun: a `case` that encodes, and a tree of tests that decodes.

use std::error::Error;
use std::fs;

const TABLE: &str = "alphabet.txt";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed={TABLE}");
    let table = fs::read_to_string(TABLE)?;
    let rows = (1..).zip(table.lines()).map(|(number, line)| {
        parse(line)
            .ok_or_else(|| format!("{TABLE}:{number}: expected a letter, a space, and dots and dashes"))
    });
    let rows: Vec<(char, &str)> = rows.collect::<Result<_, _>>()?;

    // Rust's `{:?}` writes Fun's literals too.
    let clauses: String =
        rows.iter().map(|(letter, code)| format!("{letter:?} => Some({code:?}),\n")).collect();
    let program = format!(
        "pub def encode(letter: char): Option[String] {{ letter.case {{\n{clauses}_ => None }} }}\n\
         pub def decode(code: String): Option[char] {{\n{}\n}}",
        decoder(&rows, ""),
    );
    fun_build::Build::new().generated("alphabet", program).compile();
    Ok(())
}

fn parse(line: &str) -> Option<(char, &str)> {
    let (letter, code) = line.split_once(' ')?;
    Some((letter.parse().ok()?, code)).filter(|_| code.trim_matches(['.', '-']).is_empty())
}

/// The term that decodes `code`, once that is known to start with `prefix`.
fn decoder(rows: &[(char, &str)], prefix: &str) -> String {
    if !rows.iter().any(|(_, code)| code.starts_with(prefix)) {
        return "None".to_owned();
    }
    let letter = rows.iter().find(|(_, code)| *code == prefix).map(|(letter, _)| letter);
    let [dot, dash] = ['.', '-'].map(|signal| decoder(rows, &format!("{prefix}{signal}")));
    let i = prefix.len();
    format!(
        "if len(code) == {i} {{ {letter:?} }} else {{\ncode[{i}].case {{ b'.' => {dot}, b'-' => {dash}, _ => None }} }}"
    )
}
