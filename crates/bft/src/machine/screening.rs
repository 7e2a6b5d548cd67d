//! Makes a gateway's inputs such as an honest one could have sent, since the engine trusts what it is given.

use std::sync::Arc;

use model::{
    Argument, Command, Fault, Name, Profile, Quality, Revision, Role, Tag, TagId, TagPath, Timestamp, Value,
    ValueType, WriteResult,
};

/// The year 10,000.
const LATEST: i64 = 253_402_300_799_999;

pub fn time(time: Timestamp) -> Timestamp {
    Timestamp(time.0.clamp(0, LATEST))
}

pub fn text(mut text: String) -> String {
    text.truncate(text.floor_char_boundary(Value::MAX_TEXT_BYTES));
    text
}

pub fn result(result: WriteResult) -> WriteResult {
    match result {
        WriteResult::Confirmed => WriteResult::Confirmed,
        WriteResult::Refused(reason) => WriteResult::Refused(text(reason)),
        WriteResult::Unknown(reason) => WriteResult::Unknown(text(reason)),
    }
}

/// The tag's type, if `device` has it.
pub fn type_at(revision: &Revision, device: &Name, tag: TagId) -> Option<ValueType> {
    let profile = &revision.tag(tag)?.profile;
    (profile.device.as_ref() == Some(device)).then_some(profile.value_type)
}

pub fn raw(value_type: ValueType, value: &mut Value, quality: Quality) {
    match (value_type, &*value) {
        (_, Value::Missing(_)) => {}
        _ if quality == Quality::Bad => *value = Value::Missing(Fault::Invalid),
        // The engine compares these with the tag's `no_value` before it minds infinity.
        (ValueType::F32, Value::F32(_)) | (ValueType::F64, Value::F64(_)) => {}
        _ => *value = value_type.fit(value.clone()),
    }
}

/// `None` if no gateway would have let it through.
pub fn command(mut command: Command, grant: Role) -> Option<Command> {
    (command.role, command.scope.is_scheduled) = (command.role.min(grant), false);
    if matches!(command.value, Argument::Number(number) if !number.is_finite()) {
        command.value = Argument::None;
    }
    let fits = command.target.len() <= TagPath::MAX_BYTES
        && command.comment.len() <= Command::MAX_COMMENT_BYTES
        && command.lifetime <= Command::MAX_LIFETIME;
    fits.then_some(command)
}

/// A memory tag, with only what a screen can declare.
pub fn data_tag(tag: Tag, node: &Name) -> Tag {
    let given = &tag.profile;
    let max_age = given.max_age.filter(|age| Profile::MAX_AGES.contains(age));
    let profile = Profile {
        max_age,
        unit: given.unit.clone(),
        decimals: given.decimals,
        states: given.states.clone(),
        writable: given.writable,
        range: given.range.filter(|(least, most)| least <= most),
        initial: given.initial.clone().map(|value| given.value_type.fit(value)),
        history: given.history,
        is_data_tag: true,
        ..Profile::new(node.clone(), None, given.value_type)
    };
    Tag { at: "".into(), profile: Arc::new(profile), ..tag }
}
