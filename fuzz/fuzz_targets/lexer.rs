//! Any bytes decode or are refused, and any text is split into tokens that lie in it, in order.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = fun_compiler::decode(bytes).unwrap_or_else(|error| {
        assert!(!error.to_string().is_empty());
        String::from_utf8_lossy(bytes).into_owned()
    });
    let mut end = 0;
    for token in fun_compiler::syntax::lex(&text) {
        let range = token.span.start as usize..token.span.end as usize;
        assert!(end <= range.start && !range.is_empty() && text.get(range.clone()).is_some(), "{token:?}");
        end = range.end;
    }
});
