//! The hdsl form of syntax that other languages have.

/// Advice for a token that stands where it cannot.
pub(super) fn for_token(text: &str) -> Option<&'static str> {
    Some(match text {
        "|" | "||" | "lambda" => {
            "hdsl has no closures: write a `for` loop, and to sort by a key sort `(key, item)` tuples"
        }
        "match" | "switch" | "=>" => "hdsl has no `match`: use `if`, or `if let Some(x) = ...`",
        "?" => "write `if test { a } else { b }`, or `let Some(x) = value else { return ...; };`",
        "if" => "write `if test { a } else { b }`, and end the statement before it with `;`",
        "++" => "write `x += 1;`",
        "->" => "use `.` to reach a field",
        "and" => "write `&&`",
        "or" => "write `||`",
        "in" => "write `items.contains(x)`",
        "is" => "write `==`, or `.is_none()`",
        "elif" => "write `else if`",
        ":" => "a block goes in braces, `{ ... }`, and a variable's type in `let x: int = 0;`",
        "#" => "comments start with `//`, and library modules come from `use relax;`",
        "`" => "give only the program, without Markdown fences",
        "'" | "\"" => "hdsl has no characters, and strings only in `fail` and `unsupported`",
        ".." | "..=" => "a range needs both ends, and is only for loops: `for i in 0..v.len()`",
        _ => return None,
    })
}

/// Advice for a statement or an item that starts with these two tokens, if hdsl has no such thing.
pub(super) fn for_start(first: &str, second: &str, second_is_word: bool) -> Option<&'static str> {
    Some(match (first, second) {
        ("for", "(;") => "write `for i in 0..n { ... }` or `for x in items { ... }`",
        ("do", "{") => "write `loop { ...; if !test { break; } }`",
        ("unsafe", "{") => "globals need no `unsafe`: remove it",
        ("switch", "(") => "hdsl has no `switch`: use `if` and `else if`",
        ("pass", _) if second != "=" && second != "+=" => "write an empty block, `{}`",
        ("std", "::") => return None,
        _ if !second_is_word || second == "as" => return None,
        ("def" | "void" | "function", _) => "write `fn name(x: int) -> int { ... }`",
        ("static", _) => "a top-level `let mut name = value;` is a global",
        ("enum", _) => "hdsl has no enums: use `const` integers",
        ("class", _) => "write `struct Name { field: int }`, with methods in `impl Name { ... }`",
        ("trait" | "mod" | "namespace" | "template", _) => "write plain functions and structs",
        ("type" | "typedef" | "using", _) => "hdsl has no aliases: write the type or name in full",
        ("import" | "from", _) => "write `use relax;`",
        ("elif", _) => "write `else if`",
        ("global", _) => "functions see every top-level `let`: remove this line",
        ("int" | "long" | "float" | "double" | "bool" | "auto" | "var" | "size_t", _) => {
            "write `let mut name = value;`, or for a function `fn name(x: int) -> int { ... }`"
        }
        _ => return None,
    })
}
