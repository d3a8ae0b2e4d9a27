//! `morse sos` prints `... --- ...`, and `morse ... --- ...` prints `SOS`. What has no translation is a `?`.
//!
//! `encode` and `decode` are Fun that `build.rs` writes from `alphabet.txt`.

fun_runtime::include_fun!(generated "alphabet");

fn main() {
    let text = std::env::args().skip(1).collect::<Vec<_>>().join(" ");
    if text.starts_with(['.', '-']) {
        let letter = |code| if code == "/" { ' ' } else { decode(code).unwrap_or('?') };
        println!("{}", text.split_whitespace().map(letter).collect::<String>());
    } else {
        let code =
            |letter| encode(letter).unwrap_or_else(|| if letter == ' ' { "/" } else { "?" }.to_owned());
        println!("{}", text.to_uppercase().chars().map(code).collect::<Vec<_>>().join(" "));
    }
}
