//! Linkers, link-time optimisation, and libraries for C.

use crate::SIGABRT;
use crate::fixture::{Fixture, assert_holds, built};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

#[test]
fn every_way_of_linking_gives_the_same_program() {
    let mut fixture = Fixture::copy("linked");
    let link = |options: &[&str]| {
        fixture.cargo_with("rustc --", options);
        checked(&built("debug/linked"))
    };
    let strict = "-Clink-arg=-Wl,--fatal-warnings,-z,text";

    if is_installed("ld.bfd", cc_accepts(&["-fuse-ld=bfd"])) {
        let program = link(&["-Clink-arg=-fuse-ld=bfd", strict]);
        assert!(program.is_position_independent() && !program.is_from_lld());
    }
    // rustup has one beside the standard library.
    let folder = format!("-B{}/../bin/gcc-ld", printed("rustc", "--print=target-libdir"));
    if is_installed("ld.lld", cc_accepts(&[&folder, "-fuse-ld=lld"])) {
        let folder = format!("-Clink-arg={folder}");
        assert!(link(&[&folder, "-Clink-arg=-fuse-ld=lld", strict]).is_from_lld());
    }
    assert!(
        !link(&["-Crelocation-model=static", "-Clink-dead-code", "-Cstrip=symbols"])
            .is_position_independent()
    );
    if is_installed("libc.a", Path::new(&printed("cc", "-print-file-name=libc.a")).is_absolute()) {
        assert!(link(&["-Ctarget-feature=+crt-static"]).segment_flags(INTERPRETER).is_none());
    }

    // With `--target` the flags reach only what is linked. A profile would have the compiler built again.
    let host = printed("rustc", "--print=host-tuple");
    fixture.set("RUSTFLAGS", "-Clto=fat -Cembed-bitcode=yes -Copt-level=3 -Ccodegen-units=1");
    fixture.cargo(&format!("build --target {host}"));
    checked(&built(&format!("{host}/debug/linked")));
}

/// Runs a build of the fixture `linked`.
#[track_caller]
fn checked(path: &Path) -> Elf {
    let output = Command::new(path).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "4 exports, 0 bytes\n", "{output:?}");
    let program = Elf(fs::read(path).unwrap());
    assert!(!program.has_executable_stack());
    program
}

#[test]
fn a_c_program_calls_a_static_and_a_shared_library() {
    let fixture = Fixture::copy("c_caller");
    fixture.cargo("build");
    let compile = |name: &str, libraries: &[&Path]| {
        let mut command = Command::new("cc");
        command.arg(format!("{name}.c")).args(libraries).args(["-lpthread", "-ldl", "-lm", "-o", name]);
        let linked = command.current_dir(fixture.path("")).output().unwrap();
        assert!(linked.status.success(), "{}", String::from_utf8_lossy(&linked.stderr));
        // Unlike rustc, `cc` leaves this to what the objects say.
        assert!(!Elf(fs::read(fixture.path(name)).unwrap()).has_executable_stack());
    };
    let run = |name: &str, arguments: &[&str]| {
        let output =
            Command::new(fixture.path(name)).args(arguments).current_dir(fixture.path("")).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        (output.status, stdout, stderr)
    };
    let shared = built("debug/libc_caller.so");

    for library in [&built("debug/libc_caller.a"), &shared] {
        compile("main", &[library]);
        let (status, stdout, _) = run("main", &["1000001"]);
        assert_eq!((status.code(), &*stdout), (Some(0), "500000\n5 1.5 65.25\n"));

        let (status, _, stderr) = run("main", &["0"]);
        assert_eq!(status.signal(), Some(SIGABRT));
        assert_holds(&stderr, &["division by zero in `mean_below` at src/lib.rs:3"]);

        let (status, _, stderr) = run("main", &["char", "0xd800"]);
        assert_eq!(
            (status.signal(), &*stderr),
            (Some(SIGABRT), "error: the `char` argument 0xd800 is not a Unicode scalar value\n")
        );
    }
    compile("loader", &[]);
    let (status, stdout, _) = run("loader", &[shared.to_str().unwrap()]);
    assert_eq!((status.code(), &*stdout), (Some(0), "500000\n500000\n"), "{status}");
    assert!(!Elf(fs::read(shared).unwrap()).has_executable_stack());
}

/// A machine may lack a linker or a library, unless it is set up by `.ci/run`.
fn is_installed(name: &str, is_there: bool) -> bool {
    if !is_there {
        assert!(env::var_os("FUN_TEST_ALL_LINKERS").is_none(), "{name} is not installed");
        eprintln!("skipped: {name} is not installed");
    }
    is_there
}

fn cc_accepts(flags: &[&str]) -> bool {
    Command::new("cc").args(flags).arg("-Wl,--version").output().unwrap().status.success()
}

fn printed(command: &str, argument: &str) -> String {
    String::from_utf8(Command::new(command).arg(argument).output().unwrap().stdout).unwrap().trim().to_owned()
}

/// The bytes of a 64-bit little-endian ELF file.
struct Elf(Vec<u8>);

/// Types of segment.
const INTERPRETER: usize = 3;
const STACK: usize = 0x6474_e551;

impl Elf {
    fn is_position_independent(&self) -> bool {
        self.number(16, 2) == 3
    }

    fn is_from_lld(&self) -> bool {
        String::from_utf8_lossy(&self.0).contains("Linker: LLD")
    }

    fn has_executable_stack(&self) -> bool {
        self.segment_flags(STACK).is_none_or(|flags| flags & 1 == 1)
    }

    fn segment_flags(&self, kind: usize) -> Option<usize> {
        let (start, size, count) = (self.number(32, 8), self.number(54, 2), self.number(56, 2));
        let header = (0..count).map(|index| start + index * size).find(|&at| self.number(at, 4) == kind)?;
        Some(self.number(header + 4, 4))
    }

    fn number(&self, at: usize, bytes: usize) -> usize {
        self.0[at..at + bytes].iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
    }
}
