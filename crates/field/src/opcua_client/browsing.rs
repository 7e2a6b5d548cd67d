//! Raw reads: what is below a node, with all that a tag would need.

use std::sync::Arc;

use model::{Fault, RawRow, Value, ValueType};
use opcua_types::{
    AttributeId, BrowseDescription, BrowseDirection, BrowseNextRequest, BrowseRequest, BrowseResultMask,
    DataValue, EUInformation, NodeClass, NodeClassMask, NodeId, ObjectId, QualifiedName, Range, ReadValueId,
    ReferenceDescription, ReferenceTypeId, StatusCode, Variant, VariantScalarTypeId,
};
use tokio::time::Instant;
use transport::{one_line, ua};

use super::rules::lasting_address;
use super::session::{Session, ask, said};
use crate::session::{MAX_ROWS, TOP, described};
use crate::workbench::Peek;

/// Few enough for a small CPU.
const NODES_PER_REQUEST: usize = 20;
const ATTRIBUTES: [AttributeId; 3] = [AttributeId::Value, AttributeId::DataType, AttributeId::Description];

pub async fn answer(peek: Peek, session: Arc<Session>) {
    let began = Instant::now();
    let rows = match &*peek.at {
        "" => session.service_level(session.patience).await.map(|_| Ok(Vec::new())),
        TOP => Ok(list(ObjectId::ObjectsFolder.into(), &session).await),
        at => match session.node_id(at) {
            Ok(node) => Ok(list(node, &session).await),
            Err(sentence) => Err(sentence),
        },
    };
    match rows {
        Ok(rows) => peek.reply(
            began,
            rows.map_err(|status| format!("The server refused to browse there: {}", said(status))),
        ),
        Err(cause) => peek.fail(cause),
    }
}

/// The objects and variables below each node.
async fn children(
    nodes: &[&NodeId],
    session: &Session,
) -> Result<Vec<Result<Vec<ReferenceDescription>, StatusCode>>, StatusCode> {
    let description = |node: &&NodeId| BrowseDescription {
        node_id: (*node).clone(),
        browse_direction: BrowseDirection::Forward,
        reference_type_id: ReferenceTypeId::HierarchicalReferences.into(),
        include_subtypes: true,
        node_class_mask: (NodeClassMask::OBJECT | NodeClassMask::VARIABLE).bits(),
        result_mask: BrowseResultMask::All as u32,
    };
    let nodes_to_browse = Some(nodes.iter().map(description).collect());
    let browsed = ask!(
        session,
        session.patience,
        Browse,
        BrowseRequest { view: Default::default(), requested_max_references_per_node: 1_000, nodes_to_browse }
    )?;
    let mut all = Vec::new();
    for mut result in browsed
        .results
        .filter(|results| results.len() == nodes.len())
        .ok_or(StatusCode::BadUnknownResponse)?
    {
        let mut found = result.references.take().unwrap_or_default();
        for page in 1.. {
            if result.continuation_point.is_null_or_empty() {
                break;
            }
            let (is_enough, continuation_points) =
                (found.len() >= MAX_ROWS || page > 500, Some(vec![result.continuation_point.clone()]));
            let next = ask!(
                session,
                session.patience,
                BrowseNext,
                BrowseNextRequest { release_continuation_points: is_enough, continuation_points }
            )?;
            let Some(next) = next.results.and_then(|mut results| results.pop()).filter(|_| !is_enough) else {
                break;
            };
            result = next;
            found.extend(result.references.take().into_iter().flatten());
        }
        found.retain(|child| child.node_id.server_index == 0);
        found.truncate(MAX_ROWS);
        all.push(if result.status_code.is_bad() { Err(result.status_code) } else { Ok(found) });
    }
    Ok(all)
}

async fn list(node: NodeId, session: &Session) -> Result<Vec<RawRow>, StatusCode> {
    let mut found = children(&[&node], session).await?.swap_remove(0)?;
    let own = session.read_of(&node, &[AttributeId::NodeClass, AttributeId::DisplayName]).await?;
    if let (Some(Variant::Int32(2)), Some(Variant::LocalizedText(name))) = (&own[0].value, &own[1].value) {
        found.retain(|child| !is_property(child));
        if found.is_empty() {
            found.push(ReferenceDescription {
                node_id: node.into(),
                display_name: (**name).clone(),
                node_class: NodeClass::Variable,
                ..Default::default()
            });
        }
    }
    let mut rows = Vec::new();
    for some in found.chunks(NODES_PER_REQUEST) {
        let variables: Vec<_> = some
            .iter()
            .filter(|child| child.node_class == NodeClass::Variable)
            .map(|child| &child.node_id.node_id)
            .collect();
        let mut details = details(&variables, session).await?.into_iter();
        for child in some {
            let at = lasting_address(&child.node_id.node_id, &session.namespaces);
            let name = child.display_name.text.as_ref();
            rows.push(match (child.node_class == NodeClass::Variable).then(|| details.next()).flatten() {
                Some((values, is_folder)) => RawRow { is_folder, ..variable(at, name, &values) },
                None => RawRow { at, name: one_line(name, 200), is_folder: true, ..RawRow::default() },
            });
        }
    }
    Ok(rows)
}

fn is_property(child: &ReferenceDescription) -> bool {
    child.reference_type_id == ReferenceTypeId::HasProperty
}

/// Each variable's `ATTRIBUTES`, then its unit and range if it has them, and whether more is below it.
async fn details(
    variables: &[&NodeId],
    session: &Session,
) -> Result<Vec<(Vec<DataValue>, bool)>, StatusCode> {
    if variables.is_empty() {
        return Ok(Vec::new());
    }
    let (mut wanted, mut shapes) = (Vec::new(), Vec::new());
    for (node, below) in variables.iter().zip(children(variables, session).await?) {
        let (below, before) = (below.unwrap_or_default(), wanted.len());
        wanted.extend(ATTRIBUTES.map(|attribute| ReadValueId::new((*node).clone(), attribute)));
        let is_wanted = |name: &QualifiedName| ["EngineeringUnits", "EURange"].contains(&name.name.as_ref());
        wanted.extend(
            below
                .iter()
                .filter(|child| is_wanted(&child.browse_name))
                .take(2)
                .map(|child| ReadValueId::new_value(child.node_id.node_id.clone())),
        );
        shapes.push((wanted.len() - before, !below.iter().all(is_property)));
    }
    let mut values = session.read(wanted, session.patience).await?.into_iter();
    Ok(shapes
        .into_iter()
        .map(|(count, is_folder)| (values.by_ref().take(count).collect(), is_folder))
        .collect())
}

fn variable(at: String, name: &str, values: &[DataValue]) -> RawRow {
    let declared = |id: &NodeId| {
        ValueType::ALL
            .iter()
            .copied()
            .find(|own| VariantScalarTypeId::try_from(id).is_ok_and(|plain| plain == ua::scalar_type(*own)))
    };
    let typed = match (
        values[0].value.as_ref().filter(|value| !value.is_empty() && !values[0].status().is_bad()),
        &values[1].value,
    ) {
        (Some(variant), _) => ua::value(variant),
        (None, Some(Variant::NodeId(id))) => {
            declared(id).map(|value_type| (value_type, Value::Missing(Fault::NoValue)))
        }
        (None, _) => None,
    };
    let Some((value_type, value)) = typed else {
        return RawRow { at, name: one_line(name, 200), ..RawRow::default() };
    };
    let mut row = described(at, name, value_type, value_type.fit(value));
    let text =
        |key, text: &str| Some((key, Value::text(one_line(text, 200)))).filter(|_| !text.trim().is_empty());
    for detail in values[2..].iter().filter_map(|detail| detail.value.as_ref()) {
        match detail {
            Variant::LocalizedText(description) if description.text.as_ref() != name => {
                row.keys.extend(text("description", description.text.as_ref()))
            }
            Variant::ExtensionObject(object) => {
                row.keys.extend(
                    object
                        .inner_as::<EUInformation>()
                        .and_then(|unit| text("unit", unit.display_name.text.as_ref())),
                );
                let range = object
                    .inner_as::<Range>()
                    .filter(|range| range.low < range.high && (range.high - range.low).is_finite());
                row.keys.extend(
                    range
                        .into_iter()
                        .flat_map(|range| [("min", Value::F64(range.low)), ("max", Value::F64(range.high))]),
                );
            }
            _ => {}
        }
    }
    row
}
