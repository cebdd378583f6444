//! A tolerant scanner of RON text. It finds where a value is written, which the `ron` parser does not report.
//!
//! It knows only brackets, commas, colons, strings and comments, so it also works on text that does not parse.

use std::ops::Range;

use super::ScenePath;

/// A value in the text, with its key if it is an entry of a map or a struct.
#[derive(Debug, Clone)]
pub(crate) struct Node<'text> {
    text: &'text str,
    /// The field name or map key, without quotes.
    pub key: Option<&'text str>,
    /// Where the entry begins, key included.
    pub start: usize,
    /// The bytes of the value.
    pub value: Range<usize>,
}

impl<'text> Node<'text> {
    /// The outermost value, after any `#![…]` attributes.
    pub fn root(text: &'text str) -> Self {
        let mut start = skip_blank(text, 0);
        while text[start..].starts_with('#') {
            start = skip_blank(text, text[start..].find(']').map_or(text.len(), |close| start + close + 1));
        }
        Self { text, key: None, start, value: start..text.len() }
    }

    /// The text of the value.
    pub fn source(&self) -> &'text str {
        &self.text[self.value.clone()]
    }

    /// The text of the key and the value.
    pub fn entry(&self) -> &'text str {
        &self.text[self.start..self.value.end]
    }

    /// The offset just inside the value's opening bracket.
    pub fn inside(&self) -> Option<usize> {
        let mut at = self.value.start;
        while at < self.value.end {
            if matches!(self.text.as_bytes()[at], b'(' | b'[' | b'{') {
                return Some(at + 1);
            }
            at = skip_blank(self.text, token_end(self.text, at));
        }
        None
    }

    pub fn children(&self) -> impl Iterator<Item = Self> + use<'text> {
        let text = self.text;
        let mut next = self.inside();
        std::iter::from_fn(move || {
            let (child, after) = entry(text, skip_blank(text, next?))?;
            next = after;
            Some(child)
        })
    }

    /// The entry with this key, or the list item with this index or `name`.
    pub fn child(&self, key: &str) -> Option<Self> {
        let index = key.parse::<usize>().ok();
        let found = self.children().enumerate().find(|(at, child)| match (child.key, index) {
            (Some(own), _) => own == key,
            (None, Some(index)) => *at == index,
            (None, None) => child.name() == Some(key),
        });
        found.map(|(_, child)| child)
    }

    /// The value of its `name` field, without quotes.
    pub fn name(&self) -> Option<&'text str> {
        self.children().find(|child| child.key == Some("name")).map(|name| name.source().trim_matches('"'))
    }

    /// Follows `place` as far as the text has it. Returns the node reached and the keys that were not found.
    pub fn descend(mut self, place: &ScenePath) -> (Self, &[String]) {
        for (depth, key) in place.0.iter().enumerate() {
            match self.child(key) {
                Some(child) => self = child,
                None => return (self, &place.0[depth..]),
            }
        }
        (self, &[])
    }

    /// The entry that holds `offset`, with its index.
    pub fn child_at(&self, offset: usize) -> Option<(usize, Self)> {
        self.children().enumerate().find(|(_, child)| (child.start..=child.value.end).contains(&offset))
    }
}

/// Scans the entry that begins at `start`. Also returns the offset after its comma, if it has one.
fn entry(text: &str, start: usize) -> Option<(Node<'_>, Option<usize>)> {
    let mut node = Node { text, key: None, start, value: start..start };
    let mut at = start;
    let mut depth = 0usize;
    while let Some(&byte) = text.as_bytes().get(at) {
        match byte {
            b',' if depth == 0 => return Some((node, Some(at + 1))),
            b')' | b']' | b'}' if depth == 0 => break,
            b':' if depth == 0 && node.key.is_none() => {
                node.key = Some(node.source().trim_matches('"'));
                at = skip_blank(text, at + 1);
                node.value = at..at;
                continue;
            }
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth -= 1,
            _ => {}
        }
        node.value.end = token_end(text, at);
        at = skip_blank(text, node.value.end);
    }
    (at > start).then_some((node, None))
}

/// The end of the string, or else the character, at `at`.
pub(super) fn token_end(text: &str, at: usize) -> usize {
    let rest = &text[at..];
    if let Some(raw) = rest.strip_prefix('r') {
        let hashes = raw.bytes().take(255).take_while(|&byte| byte == b'#').count();
        if let Some(body) = raw[hashes..].strip_prefix('"') {
            let close = format!("\"{}", &raw[..hashes]);
            return body.find(&close).map_or(text.len(), |end| text.len() - body.len() + end + close.len());
        }
    }
    if !rest.starts_with('"') {
        return at + rest.chars().next().map_or(0, char::len_utf8);
    }
    let mut escaped = false;
    let close = rest.bytes().skip(1).position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    close.map_or(text.len(), |close| at + close + 2)
}

/// The first offset from `at` that is neither white space nor comment.
pub(super) fn skip_blank(text: &str, mut at: usize) -> usize {
    let bytes = text.as_bytes();
    let mut open_comments = 0usize;
    loop {
        at += match &bytes[at..] {
            [] => return at,
            [b'/', b'*', ..] => {
                open_comments += 1;
                2
            }
            [b'*', b'/', ..] if open_comments > 0 => {
                open_comments -= 1;
                2
            }
            [byte, ..] if open_comments > 0 || byte.is_ascii_whitespace() => 1,
            rest @ [b'/', b'/', ..] => rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len()),
            _ => return at,
        };
    }
}
