//! The folder of static libraries and generated programs, kept from one run of the script to the next.
//!
//! A library's name says which program it holds, but not how that was compiled. So it is used again only
//! if the *stamp* beside it matches too: the script's own executable (which holds the compiler), the
//! options and the tools.

use crate::assembler::Assembler;
use fun_compiler::{Checked, Options, Stage, pipeline};
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, fs};

/// Makes libraries.
pub struct Librarian {
    folder: PathBuf,
    options: Options,
    assembler: Assembler,
    stamp: String,
}

impl Librarian {
    pub fn new(folder: &Path, options: Options) -> Result<Self, String> {
        let assembler = Assembler::find()?;
        let script = env::current_exe()
            .and_then(fs::metadata)
            .and_then(|script| Ok((script.len(), script.modified()?)))
            .map_err(|error| format!("Fun cannot inspect the build script's executable: {error}"))?;
        let stamp = format!("{script:?}\n{options:?}\n{}\n", assembler.description()?);
        Ok(Self { folder: folder.to_owned(), options, assembler, stamp })
    }

    /// Makes sure that the library `name` holds `program`.
    pub fn provide(&self, name: &str, program: &Checked) -> Result<(), String> {
        let files = [format!("lib{name}.a"), format!("{name}.s"), format!("{name}.stamp")];
        let files = files.map(|file| self.folder.join(file));
        wanted().extend(files.clone());
        let [archive, source, stamp] = &files;
        if archive.exists() && fs::read_to_string(stamp).is_ok_and(|stamp| stamp == self.stamp) {
            return Ok(());
        }
        // The stamp is void while the library is made, in case the script is killed.
        write(stamp, "")?;
        write(source, &self.assembly(name, program)?)?;
        self.assembler.assemble(source, archive)?;
        write(stamp, &self.stamp)
    }

    fn assembly(&self, name: &str, program: &Checked) -> Result<String, String> {
        let mut options = self.options.clone();
        name.clone_into(&mut options.symbol_prefix);
        let emit = || pipeline::emit(&program.program, Stage::Assembly, &options);
        catch_unwind(AssertUnwindSafe(emit)).map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let cause = text.or(panic.downcast_ref().copied()).unwrap_or("it panicked");
            format!("a bug in the Fun compiler stopped it on this program: {cause}")
        })
    }
}

/// Leaves a file as it is if it has that text.
pub fn write(path: &Path, text: &str) -> Result<(), String> {
    wanted().insert(path.to_owned());
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    fs::write(path, text).map_err(|error| format!("Fun cannot write `{}`: {error}", path.display()))
}

/// Removes what this run of the script has not asked for, or each edit would leave a library behind.
pub fn remove_leftovers(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if !wanted().contains(&entry.path()) {
            // One that stays does no harm.
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// It belongs to the process, because a script may run several builds.
fn wanted() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    static WANTED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    WANTED.lock().unwrap_or_else(PoisonError::into_inner)
}
