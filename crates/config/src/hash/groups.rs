//! The meaning of groups.

use std::path::Path;

use model::{Group, Member};

use super::Meaning;

impl Meaning {
    pub(super) fn group(&mut self, group: &Group, directory: &Path) -> &mut Self {
        let Group {
            name,
            node,
            interface,
            supervises,
            configuration,
            variables,
            timeout,
            restarts,
            satellites,
            on_launch,
            on_safe,
            interrupt_on,
        } = group;
        self.text(name.as_str()).text(node.as_str()).put(&interface.octets()).duration(*timeout);
        self.put(&[(*supervises).into(), (*restarts).into()]);
        self.each(configuration, |this, file| this.text(&super::relative(file, directory)))
            .each(variables, |this, name| this.text(name));
        self.each(satellites, |this, Member { name, importance, after, config }| {
            this.text(name).text(importance.word()).each(after, |this, before| this.text(before)).text(config)
        });
        self.each(on_launch, |this, recipe| this.text(recipe.as_str()))
            .each(on_safe, |this, recipe| this.text(recipe.as_str()));
        self.each(interrupt_on, |this, alarm| this.text(alarm.as_str()))
    }
}
