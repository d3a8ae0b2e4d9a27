//! Does what a page tells its reader to do, in an empty folder.
//!
//! A block whose first line is a comment with a file's name is written to that file. In a `console` block, a line
//! that starts with `$` is run by the shell, and the lines under it are what it must print, if there are any.
//! A `...` stands for any lines. The command must succeed, unless it is shown to print an `error`.

use crate::builds::{built, share_builds};
use crate::markdown::{Block, blocks};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

/// `checkout` is `$FUN` to the page's commands, and `fun` is on their path.
pub fn follow(page: &str, checkout: &Path) -> Result<(), String> {
    let root = tempfile::tempdir().unwrap();
    let mut reader = Reader { checkout, folder: root.path().to_owned() };
    for block in blocks(page) {
        if let Some(name) = file_name(&block) {
            let path = reader.folder.join(name);
            fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, &block.text)).unwrap();
        } else if block.language == "console" {
            for step in format!("\n{}", block.text).split("\n$ ").skip(1) {
                let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
                reader
                    .run(command, shown)
                    .map_err(|fault| format!("line {}: `{command}` {fault}", block.line))?;
            }
        }
    }
    Ok(())
}

pub fn file_name(block: &Block) -> Option<&str> {
    let name = block.text.lines().next()?.strip_prefix("// ")?;
    (!name.contains(' ') && Path::new(name).extension().is_some()).then_some(name)
}

struct Reader<'a> {
    checkout: &'a Path,
    folder: PathBuf,
}

impl Reader<'_> {
    fn run(&mut self, command: &str, shown: &str) -> Result<(), String> {
        if let Some(folder) = command.strip_prefix("cd ") {
            self.folder.push(folder);
            // With the versions and the target folder of the other tests' crates, the compiler is not built again.
            return fs::copy(self.checkout.join("Cargo.lock"), self.folder.join("Cargo.lock"))
                .and_then(|_| symlink(built(""), self.folder.join("target")))
                .map_err(|error| format!("failed: {error}"));
        }
        let tools = [env!("CARGO_BIN_EXE_fun"), env!("CARGO")].map(|tool| Path::new(tool).with_file_name(""));
        let path = env::var_os("PATH").unwrap_or_default();
        let output = share_builds(&mut Command::new("sh"))
            .args(["-c", &format!("exec 2>&1\n{command}")])
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .env("PATH", env::join_paths(tools.into_iter().chain(env::split_paths(&path))).unwrap())
            .env("FUN", self.checkout)
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        let [shown, lines] = [shown, &printed].map(|text| text.trim_end().lines().collect::<Vec<_>>());
        let fails = shown.iter().any(|line| line.starts_with("error"));
        if output.status.success() != fails && (shown.is_empty() || fits(&shown, &lines)) {
            return Ok(());
        }
        Err(format!("ended with {}, and printed:\n{printed}", output.status))
    }
}

fn fits(shown: &[&str], lines: &[&str]) -> bool {
    match (shown, lines) {
        (["...", rest @ ..], _) => (0..=lines.len()).any(|skipped| fits(rest, &lines[skipped..])),
        ([first, rest @ ..], [line, lines @ ..]) => *first == line.trim_end() && fits(rest, lines),
        _ => shown.is_empty() && lines.is_empty(),
    }
}

#[test]
fn a_page_that_is_wrong_fails() {
    let follow =
        |step| follow(&format!("```fun\n// a.fun\none\ntwo\n```\n```console\n$ {step}\n```"), ".".as_ref());
    for step in ["cat a.fun", "cat a.fun\n...\ntwo", "echo error; false\nerror"] {
        assert_eq!(follow(step), Ok(()));
    }
    for step in ["cat b.fun", "cat a.fun\none\ntwo", "cat a.fun\n...\none", "echo error\nerror", "cd nowhere"]
    {
        assert!(follow(step).is_err_and(|fault| fault.starts_with("line 6")), "{step}");
    }
}
