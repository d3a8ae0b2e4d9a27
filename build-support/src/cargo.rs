//! What the build script tells Cargo. Every line goes through here, so that no text can start another.

use std::env;
use std::path::Path;

pub fn warn(text: &str) {
    for line in text.lines() {
        tell("warning", line);
    }
}

/// Sets a variable for the compilation of the package's crates.
pub fn set_variable(name: &str, value: &str) {
    tell("rustc-env", &format!("{name}={value}"));
}

/// `inventory`'s macro, which each export uses, tests for an operating system that not every rustc knows.
/// No `allow` short of the crate's root stops the warning.
pub fn declare_inventory_cfg() {
    tell("rustc-check-cfg", "cfg(target_os, values(\"qnx\"))");
}

pub fn search_for_libraries(folder: &Path) {
    tell("rustc-link-search", &format!("native={}", folder.display()));
}

/// Runs the script again when the file, or anything in the folder, changes. A path that is missing, or
/// that cannot be written on one line of UTF-8, makes it run at every build.
pub fn watch(path: &Path) {
    tell("rerun-if-changed", &path.to_string_lossy());
}

/// Whether the variable is set to something other than nothing or `0`. A change runs the script again.
pub fn switch(name: &str) -> bool {
    tell("rerun-if-env-changed", name);
    env::var_os(name).is_some_and(|value| !value.is_empty() && value != "0")
}

/// Whether rustc is told to keep frame pointers. Cargo runs the script again when its flags change.
pub fn forces_frame_pointers() -> bool {
    has_frame_pointers(&env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default())
}

fn has_frame_pointers(flags: &str) -> bool {
    let last = flags.replace('_', "-").rsplit('\x1f').find_map(|flag| {
        let value = flag
            .trim_start_matches("-C")
            .trim_start_matches("--codegen=")
            .strip_prefix("force-frame-pointers")?;
        Some(!matches!(value, "=n" | "=no" | "=off" | "=false"))
    });
    last.unwrap_or(false)
}

fn tell(key: &str, value: &str) {
    println!("cargo:{key}={}", on_one_line(value));
}

fn on_one_line(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\t', " ")
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_last_flag_decides_on_frame_pointers() {
        let has = |flags: &str| super::has_frame_pointers(&flags.replace(' ', "\x1f"));
        assert!(has("-C force-frame-pointers=yes -g") && has("-Cforce_frame_pointers"));
        assert!(has("-Cforce-frame-pointers=no --codegen=force-frame-pointers=on"));
        assert!(!has("") && !has("-Cforce-frame-pointers -C force-frame-pointers=off"));
    }

    #[test]
    fn text_cannot_start_a_line() {
        assert_eq!(super::on_one_line("a\r\ncargo:rustc-cfg=b\0"), "a  cargo:rustc-cfg=b ");
    }
}
