//! A simulated bias supply: the whole of a satellite.

use constellation::{Context, Instrument, Outcome, Settings, Value};

#[derive(Default)]
struct Supply {
    wanted: f64,
    output: f64,
}

impl Instrument for Supply {
    const RECONFIGURES: bool = true;
    const COMMANDS: &[(&str, &str)] = &[("read_voltage", "The voltage at the output")];

    fn initialize(&mut self, settings: &Settings, _: &mut Context) -> Outcome {
        self.wanted = settings.number("voltage", 5.0)?;
        if self.wanted.abs() > 500.0 {
            Err("the voltage is beyond the 500 V that it can give".into())
        } else {
            Ok(())
        }
    }

    fn launch(&mut self, _: &mut Context) -> Outcome {
        self.output = self.wanted;
        Ok(())
    }

    fn reconfigure(&mut self, settings: &Settings, context: &mut Context) -> Outcome {
        self.initialize(settings, context).and_then(|()| self.launch(context))
    }

    fn land(&mut self, _: &mut Context) -> Outcome {
        self.output = 0.0;
        Ok(())
    }

    fn observe(&mut self, context: &mut Context) -> Outcome {
        context.metric("voltage", self.output, "V");
        Ok(())
    }

    fn command(&mut self, _: &str, _: &[Value], _: &mut Context) -> Outcome<Value> {
        Ok(self.output.into())
    }
}

fn main() -> std::process::ExitCode {
    constellation::main("Supply", Supply::default())
}
