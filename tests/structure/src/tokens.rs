//! The modules and paths that one file names. It goes by tokens, so that it also sees into macro calls.

use std::collections::HashMap;
use std::iter::Peekable;

use proc_macro2::token_stream::IntoIter;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

type Tokens = Peekable<IntoIter>;

pub(crate) type Path = Vec<String>;

#[derive(Default)]
pub(crate) struct File {
    /// Declared with `mod name;`.
    pub children: Vec<String>,
    /// As written, each with the number of inline modules around it.
    pub paths: Vec<(usize, Path)>,
    /// What the names that `use` brings in stand for.
    pub aliases: HashMap<String, Path>,
}

impl File {
    pub(crate) fn parse(text: &str) -> File {
        let mut file = File::default();
        file.scan(text.parse().expect("it is not Rust"), 0);
        file
    }

    fn scan(&mut self, stream: TokenStream, depth: usize) {
        let tokens = &mut stream.into_iter().peekable();
        while let Some(token) = tokens.next() {
            match token {
                TokenTree::Group(group) if group.to_string().replace(' ', "") == "[cfg(test)]" => {
                    skip_item(tokens)
                }
                TokenTree::Group(group) => self.scan(group.stream(), depth),
                // The path in `pub(in path)` is no import.
                TokenTree::Ident(word) if word == "pub" => drop(take_group(tokens, Delimiter::Parenthesis)),
                TokenTree::Ident(word) if word == "mod" => self.scan_module(tokens, depth),
                TokenTree::Ident(word) if word == "use" => self.scan_use(tokens, Path::new(), depth),
                TokenTree::Ident(first) => {
                    let path = extend_path(tokens, vec![first.to_string()]);
                    if path.len() > 1 {
                        self.paths.push((depth, path));
                    }
                }
                TokenTree::Punct(_) | TokenTree::Literal(_) => {}
            }
        }
    }

    fn scan_module(&mut self, tokens: &mut Tokens, depth: usize) {
        let Some(name) = take_word(tokens) else { return };
        match take_group(tokens, Delimiter::Brace) {
            Some(body) => self.scan(body, depth + 1),
            None => self.children.push(name),
        }
    }

    /// One tree of a `use`, below `path`.
    fn scan_use(&mut self, tokens: &mut Tokens, mut path: Path, depth: usize) {
        path.extend(take_word(tokens));
        let mut path = extend_path(tokens, path);
        if let Some(list) = take_group(tokens, Delimiter::Brace) {
            let list = &mut list.into_iter().peekable();
            while list.peek().is_some() {
                self.scan_use(list, path.clone(), depth);
                while list.next().is_some_and(|token| !is_punct(&token, ',')) {}
            }
            return;
        }
        path.pop_if(|last| last == "self");
        let renamed = take_word(tokens).and_then(|_as| take_word(tokens));
        if let Some(name) = renamed.or(path.last().cloned()) {
            self.aliases.insert(name, path.clone());
            self.paths.push((depth, path));
        }
    }
}

/// Adds each `::name` that follows.
fn extend_path(tokens: &mut Tokens, mut path: Path) -> Path {
    let starts_separator = |token: &TokenTree| matches!(token, TokenTree::Punct(it) if it.as_char() == ':' && it.spacing() == Spacing::Joint);
    while tokens.next_if(starts_separator).is_some() && tokens.next_if(|it| is_punct(it, ':')).is_some() {
        path.extend(take_word(tokens));
    }
    path
}

/// An item ends with a semicolon or a body, and a field or an arm with a comma.
fn skip_item(tokens: &mut Tokens) {
    while take_group(tokens, Delimiter::Brace).is_none()
        && tokens.next().is_some_and(|token| !is_punct(&token, ';') && !is_punct(&token, ','))
    {}
}

fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(it) if it.as_char() == character)
}

fn take_word(tokens: &mut Tokens) -> Option<String> {
    tokens.next_if(|token| matches!(token, TokenTree::Ident(_))).map(|word| word.to_string())
}

fn take_group(tokens: &mut Tokens, delimiter: Delimiter) -> Option<TokenStream> {
    let next = tokens.next_if(|token| matches!(token, TokenTree::Group(it) if it.delimiter() == delimiter));
    let Some(TokenTree::Group(group)) = next else { return None };
    Some(group.stream())
}
