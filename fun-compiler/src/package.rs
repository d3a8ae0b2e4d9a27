//! Where the macro and the build script meet. Each reads a program through a [`Package`], which gives
//! it the same name for both. The script makes a library of that name, and the macro links it.

use crate::check::find;
use crate::syntax::{Token, TokenKind, lex};
use crate::{Checked, Input, Loader, MAX_FILE_BYTES, Mode, Rejected, abi, check, decode};
use std::collections::BTreeSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// A macro and a script of different versions give a program different names.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The Cargo package that is being built.
pub struct Package<File> {
    system: System<File>,
    name: String,
    version: String,
    pub root: PathBuf,
    /// The build script's `OUT_DIR`, if there is a script.
    pub output: Option<PathBuf>,
    /// Every path that a program has named, whether or not it could be read.
    pub paths_named: BTreeSet<PathBuf>,
}

/// The caller's way to the outside: the compiler has none of its own.
pub struct System<File> {
    pub variable: fn(&'static str) -> Option<std::ffi::OsString>,
    pub canonicalize: fn(PathBuf) -> io::Result<PathBuf>,
    pub open: fn(PathBuf) -> io::Result<File>,
}

/// The argument of `include_fun!`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Included {
    /// A path from the package's root.
    File(String),
    /// The name of a program that the build script made.
    Generated(String),
}

/// What the script and the macro call a program.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Names {
    /// The static library, and the prefix of its symbols.
    pub library: String,
    /// The variable that the script sets: to nothing if the library is there, or else to why it is not.
    pub variable: String,
}

impl<File: Read> Package<File> {
    pub fn new(system: System<File>) -> Result<Self, String> {
        let require = |name| {
            (system.variable)(name).ok_or_else(|| format!("Fun must be built by Cargo, which sets `{name}`"))
        };
        Ok(Self {
            name: require("CARGO_PKG_NAME")?.to_string_lossy().into(),
            version: require("CARGO_PKG_VERSION")?.to_string_lossy().into(),
            root: require("CARGO_MANIFEST_DIR")?.into(),
            output: (system.variable)("OUT_DIR").map(PathBuf::from),
            paths_named: BTreeSet::new(),
            system,
        })
    }

    pub fn check(&mut self, input: Input) -> Result<Checked, Rejected> {
        check(input, Mode::Library, self)
    }

    /// The program that an `include_fun!` stands for.
    pub fn include(&mut self, included: &Included) -> Result<Input, String> {
        match included {
            Included::File(name) => {
                let (path, text) = self.text(Path::new(name)).map_err(|cause| {
                    let shown = name.replace(char::is_control, "\u{fffd}");
                    let note = match cause.downcast_ref().map(io::Error::kind) {
                        Some(io::ErrorKind::NotFound) if name.contains(['\\', '\r', '\n', '\t']) => {
                            "\nnote: write `/` between folders"
                        }
                        Some(io::ErrorKind::NotFound) => {
                            "\nnote: the path starts at the folder of `Cargo.toml`"
                        }
                        _ => "",
                    };
                    format!("cannot read `{shown}`: {cause}{note}")
                })?;
                Ok(Input::text(path.to_string_lossy(), text))
            }
            Included::Generated(name) => {
                let found = self.generated_file(name).and_then(|path| self.text(&path).ok());
                let (_, text) = found.ok_or_else(|| {
                    format!(
                        "the build script has generated no program named {name:?}\n\
                         help: in `build.rs`, call `fun_build::Build::new().generated({name:?}, text).compile()`"
                    )
                })?;
                let tokens = lex(&text);
                Ok(Input::tokens_in(format!("<generated {name}>"), text, tokens))
            }
        }
    }

    pub fn names(&self, program: &Checked) -> Names {
        let hash = program.fingerprint.with(&self.name).with(&self.version);
        Names { library: format!("fun_{hash}"), variable: format!("FUN_BLOCK_{hash}") }
    }

    /// The variable that the script sets to its [`VERSION`]. Its name holds the package's because Cargo
    /// passes such variables on to tests, which may build other packages.
    pub fn script_variable(&self) -> String {
        format!("FUN_BUILD_{}", self.name.replace('-', "_"))
    }

    /// The folder of the libraries and of the generated programs.
    pub fn products(&self) -> Option<PathBuf> {
        Some(self.output.as_ref()?.join("fun"))
    }

    pub fn generated_file(&self, name: &str) -> Option<PathBuf> {
        Some(self.products()?.join(abi::export_symbol("generated", name) + ".fun"))
    }

    /// The path as the file system spells it, and the text.
    pub fn text(&mut self, path: &Path) -> Result<(PathBuf, String), Box<dyn std::error::Error>> {
        let (path, canonical) = find(self, path)?;
        Ok((path, decode(&self.read(&canonical)?)?))
    }
}

impl<File: Read> Loader for Package<File> {
    fn canonicalize(&mut self, path: &Path) -> io::Result<PathBuf> {
        self.paths_named.insert(self.root.join(path));
        (self.system.canonicalize)(self.root.join(path))
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        (self.system.open)(path.to_owned())?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > MAX_FILE_BYTES {
            return Err(io::Error::other(format!("the file is larger than {} MiB", MAX_FILE_BYTES >> 20)));
        }
        Ok(bytes)
    }
}

impl Included {
    /// `"path"` or `generated "name"`, with a comma after it or not.
    pub fn parse(tokens: &[Token]) -> Option<Self> {
        let kinds: Vec<&TokenKind> = tokens.iter().map(|token| &token.kind).collect();
        match kinds.strip_suffix(&[&TokenKind::Punct(',')]).unwrap_or(&kinds) {
            [TokenKind::String(path)] => Some(Self::File(path.clone())),
            [TokenKind::Word(word), TokenKind::String(name)] if word == "generated" => {
                Some(Self::Generated(name.clone()))
            }
            _ => None,
        }
    }
}
