//! SOAP 1.1 envelopes whose body is one operation with plain parameters.

use quick_xml::NsReader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::Event;
use quick_xml::name::ResolveResult;

const ENVELOPE: &str = "http://schemas.xmlsoap.org/soap/envelope/";
const MAX_DEPTH: usize = 16;

/// Names are without their namespaces, which older clients often get wrong.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Call {
    pub operation: String,
    pub parameters: Vec<(String, String)>,
    /// From a WS-Security `UsernameToken`.
    pub user: Option<String>,
    pub password: Option<String>,
}

impl Call {
    /// The error is a sentence. A DTD is refused where it begins, so no entity is ever defined or fetched.
    pub fn read(xml: &str) -> Result<Self, String> {
        let mut reader = NsReader::from_str(xml.trim_start_matches('\u{feff}'));
        reader.config_mut().expand_empty_elements = true;
        let malformed =
            |error: quick_xml::Error| format!("The XML is not well-formed: {:.200}.", error.to_string());
        let (mut call, mut open, mut text) = (Self::default(), Vec::<String>::new(), String::new());
        loop {
            match reader.read_resolved_event().map_err(malformed)? {
                (namespace, Event::Start(element)) => {
                    let is_soap =
                        matches!(namespace, ResolveResult::Bound(namespace) if namespace.0 == ENVELOPE);
                    let is_demanded = element.attributes().flatten().any(|attribute| {
                        attribute.key.local_name().into_inner() == "mustUnderstand" && attribute.value == "1"
                    });
                    open.push(element.local_name().into_inner().into());
                    call.enter(&open, is_soap, is_demanded)?;
                    text.clear();
                }
                (_, Event::End(_)) => {
                    call.leave(&open, std::mem::take(&mut text));
                    open.pop();
                }
                (_, Event::Text(more)) => text += &more.xml10_content(),
                (_, Event::CData(more)) => text += &more.xml10_content(),
                (_, Event::GeneralRef(name)) => match name.resolve_char_ref().map_err(malformed)? {
                    Some(character) => text.push(character),
                    None => text += resolve_xml_entity(&name).ok_or("Entities are refused.")?,
                },
                (_, Event::DocType(_)) => return Err("A DTD is refused.".into()),
                (_, Event::Eof) if !open.is_empty() => return Err("The XML is cut off.".into()),
                (_, Event::Eof) if call.operation.is_empty() => {
                    return Err("The body names no operation.".into());
                }
                (_, Event::Eof) => return Ok(call),
                _ => {}
            }
        }
    }

    fn enter(&mut self, open: &[String], is_soap: bool, is_demanded: bool) -> Result<(), String> {
        match open {
            [root] if !is_soap || root != "Envelope" => Err("This is not a SOAP 1.1 envelope.".into()),
            [_, part, name] if part == "Header" && is_demanded && name != "Security" => {
                Err(format!("The header {name:.64} is not understood."))
            }
            [_, part, _] if part == "Body" && !self.operation.is_empty() => {
                Err("A body holds one operation.".into())
            }
            [_, part, name] if part == "Body" => {
                self.operation.clone_from(name);
                Ok(())
            }
            [_, part, _, name, _] if part == "Body" => Err(format!("{name:.64} holds text, not elements.")),
            _ if open.len() > MAX_DEPTH => Err(format!("Elements are nested more than {MAX_DEPTH} deep.")),
            _ => Ok(()),
        }
    }

    fn leave(&mut self, open: &[String], text: String) {
        match open {
            [_, part, _, name] if part == "Body" => self.parameters.push((name.clone(), text)),
            [_, _, _, token, name] if token == "UsernameToken" && name == "Username" => {
                self.user = Some(text)
            }
            [_, _, _, token, name] if token == "UsernameToken" && name == "Password" => {
                self.password = Some(text)
            }
            _ => {}
        }
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.parameters.iter().filter(move |(own, _)| own == name).map(|(_, text)| text.as_str())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }
}

/// UTF-8, UTF-16 with its byte order mark, or ISO-8859-1 where the XML says so.
pub fn decode(body: &[u8]) -> Result<String, String> {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>()).ok()
    };
    let head = String::from_utf8_lossy(&body[..body.len().min(100)]).to_ascii_lowercase();
    let declaration = head.strip_prefix("<?xml").and_then(|rest| rest.split("?>").next()).unwrap_or_default();
    let text = match body {
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes),
        _ if declaration.contains("iso-8859-1") => Some(body.iter().copied().map(char::from).collect()),
        _ => String::from_utf8(body.into()).ok(),
    };
    text.ok_or_else(|| "The body is not UTF-8, UTF-16 or ISO-8859-1.".into())
}

/// Text that stays text. A character that XML cannot hold becomes U+FFFD.
pub fn escape(text: &str) -> String {
    let is_barred = |c: char| (c < ' ' && !"\t\n\r".contains(c)) || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(is_barred, "\u{fffd}")).replace('\r', "&#13;")
}

pub fn envelope(body: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="utf-8"?><soap:Envelope xmlns:soap="{ENVELOPE}"><soap:Body>{body}</soap:Body></soap:Envelope>"#
    )
}
