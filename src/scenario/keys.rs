//! Every scenario key, declared once: its name, unit, range and meaning feed the reader, the
//! messages and `docs/keys.md`.

use std::ops::Bound::{self, Excluded, Included};

use super::limits;
use super::units::*;

pub type Range = (Bound<f64>, Bound<f64>);

#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub name: &'static str,
    pub dimension: Dimension,
    /// Of each number, if it holds numbers.
    pub range: Option<Range>,
    pub help: &'static str,
}

/// Far beyond any physical value, and small enough that products of inputs stay finite.
pub const HUGE: f64 = 1e30;
pub const TINY: f64 = 1e-15;
const ANY: Range = (Included(-HUGE), Included(HUGE));
const POSITIVE: Range = (Included(TINY), Included(HUGE));
const NOT_NEGATIVE: Range = (Included(0.0), Included(HUGE));
const POSITION: Range = (Included(-limits::LENGTH), Included(limits::LENGTH));
const SIZE: Range = (Included(limits::SMALLEST_LENGTH), Included(limits::LENGTH));
const ACUTE: Range = (Included(0.0), Excluded(90.0));

const fn between(least: f64, most: f64) -> Range {
    (Included(least), Included(most))
}

const fn word(name: &'static str, help: &'static str) -> Key {
    Key { name, dimension: RATIO, range: None, help }
}

const fn number(name: &'static str, dimension: Dimension, range: Range, help: &'static str) -> Key {
    Key { name, dimension, range: Some(range), help }
}

macro_rules! tables {
    ($($table:ident $heading:literal { $($key:ident = $declaration:expr;)* })*) => {
        $(pub mod $table {
            use super::*;
            $(pub const $key: Key = $declaration;)*
            pub const ALL: &[Key] = &[$($key),*];
        })*

        #[cfg(test)]
        pub const TABLES: &[(&str, &[Key])] = &[$(($heading, $table::ALL)),*];
    };
}

tables! {
    top "Top level" {
        FORMAT = number("format", RATIO, between(1.0, HUGE), "The version of the file format: 1.");
        TITLE = word("title", "Shown on pictures and in summaries.");
        ANALYSIS = word("analysis", "`plane-strain` (default) or `plane-stress`.");
        THICKNESS = number("thickness", LENGTH, SIZE, "In plane stress. Default 1 m.");
        SOLVER = word("solver", "`explicit` (default).");
        GRAVITY = number("gravity", ACCELERATION, ANY, "`[x, y]`. Default: none.");
        MESH = word("mesh", "A table.");
        REGION = word("region", "A list of tables.");
        MATERIAL = word("material", "A table for each material, by name.");
        JOINT = word("joint", "A list of tables.");
        JOINT_SET = word("joint_set", "A list of tables.");
        CONTACT = word("contact", "A table.");
        STAGE = word("stage", "A list of tables, run in order.");
        PROBE = word("probe", "A table for each probe, by name.");
        OUTPUT = word("output", "A table.");
    }
    mesh "`[mesh]`" {
        EDGE = number("size", LENGTH, SIZE, "The target edge length. Default: about 2,000 elements in all.");
        ELEMENT = word("element", "`T3` (default), the three-node triangle.");
    }
    region "`[[region]]`" {
        NAME = word("name", "What places and stages call it.");
        RECTANGLE = number("rectangle", LENGTH, POSITION, "`[x0, y0, x1, y1]`.");
        POLYGON = number("polygon", LENGTH, POSITION, "`[[x, y], ...]`, either way round.");
        CIRCLE = number("circle", LENGTH, POSITION, "`[x, y, radius]`, meshed with 32 sides or more.");
        MATERIAL = word("material", "A material's name. Without one, the region is a hole in every earlier region.");
        BODY = word("body", "Regions of one body share nodes, and later ones cut into earlier ones. Two bodies only touch.");
        EDGE = number("size", LENGTH, SIZE, "The target edge length here.");
        GRID = number("grid", RATIO, between(1.0, HUGE), "`[nx, ny]` regular cells over a rectangle, cut from lower left to upper right.");
        INITIAL_STRESS = number("initial_stress", STRESS, ANY, "`[xx, yy, zz]` when the region arrives. Default: none.");
    }
    material "`[material.NAME]`" {
        MODEL = word("model", "`elastic`, which takes the next four keys, or `mohr-coulomb-rankine`, which takes all.");
        MASS = number("density", DENSITY, POSITIVE, "Mass per volume.");
        YOUNG = number("young", STRESS, POSITIVE, "Young's modulus.");
        POISSON = number("poisson", RATIO, (Excluded(-1.0), Excluded(0.5)), "Poisson's ratio.");
        VISCOSITY = number("viscosity", TIME, between(0.0, 1.0), "Damps ringing but not rigid motion: adds the elastic stress of the strain made in this time. It shortens the time step. Default 0.");
        COHESION = number("cohesion", STRESS, NOT_NEGATIVE, "Shear strength at no normal stress.");
        FRICTION = number("friction", ANGLE, ACUTE, "The angle of internal friction.");
        DILATION = number("dilation", ANGLE, ACUTE, "The dilation angle, at most `friction`. Default 0.");
        TENSILE_STRENGTH = number("tensile_strength", STRESS, POSITIVE, "The tension cut-off.");
        FRACTURE_ENERGY = number("fracture_energy", TOUGHNESS, POSITIVE, "The work to open a unit area of crack.");
        SPLIT_STRAIN = number("split_strain", RATIO, between(0.0, 0.1), "A band with no strength left becomes a crack only once it has opened by this strain. Default 0.");
    }
    joint "`[[joint]]`" {
        NAME = word("name", "For `--set`.");
        FROM = number("from", LENGTH, POSITION, "`[x, y]` of one end.");
        TO = number("to", LENGTH, POSITION, "`[x, y]` of the other.");
        REGION = word("region", "The only region that it cuts. Default: all.");
    }
    joint_set "`[[joint_set]]`" {
        NAME = word("name", "For `--set`.");
        REGION = word("region", "The region that it cuts.");
        DIP = number("dip", ANGLE, between(-360.0, 360.0), "Anticlockwise from x.");
        SPACING = number("spacing", LENGTH, SIZE, "Between neighbouring lines of joints.");
        PERSISTENCE = number("persistence", LENGTH, SIZE, "A joint's length. Leave out this and `bridge` for through-going joints.");
        BRIDGE = number("bridge", LENGTH, between(0.0, limits::LENGTH), "Intact rock between joints on one line.");
        ORIGIN = number("origin", LENGTH, POSITION, "`[x, y]` where one joint starts. Default: the region's lower left.");
        STAGGER = number("stagger", RATIO, between(-1.0, 1.0), "The shift between neighbouring lines, in `persistence` + `bridge`. Default 0.5.");
    }
    contact "`[contact]`" {
        FRICTION = number("friction", ANGLE, ACUTE, "Between bodies, joint faces and crack faces. Default 30.");
        COHESION = number("cohesion", STRESS, NOT_NEGATIVE, "Shear strength of closed faces at no pressure. Default 0.");
        DAMPING = number("damping", RATIO, between(0.0, 2.0), "Share of critical, along the normal. Default 0.5.");
        PENALTY = number("penalty", STIFFNESS, POSITIVE, "Pressure per penetration. Default: Young's modulus over the element size, or as near as is stable.");
    }
    stage "`[[stage]]`" {
        NAME = word("name", "Shown in results. Default `stage-1` and so on.");
        SOLVER = word("solver", "`explicit`.");
        DURATION = number("duration", TIME, POSITIVE, "Simulated time. Without it the stage runs until equilibrium.");
        UNTIL = word("until", "`equilibrium`: damped, while the clock stands still.");
        TOLERANCE = number("tolerance", RATIO, between(1e-10, 0.1), "Equilibrium is reached when the unbalanced forces are this share of the loads and reactions, and 1,000 times this share of the least load and of each node's weight. Default 1e-5.");
        RAMP = number("ramp", TIME, NOT_NEGATIVE, "The time over which loads change. Default 0, or slowly enough to be static without a `duration`.");
        DAMPING = number("damping", RATE, NOT_NEGATIVE, "Drag on every node: force per momentum. Default 0, or critical without a `duration`.");
        TIME_STEP = number("time_step", TIME, POSITIVE, "At most the stable step, which is the default.");
        STEPS = number("steps", RATIO, between(1.0, 1e9), "Passed over by the explicit solver.");
        ACTIVATE = word("activate", "Regions that arrive, unstrained. One first named here starts absent.");
        DEACTIVATE = word("deactivate", "Regions that leave.");
        RELEASE = word("release", "Places whose supports and loads end.");
        FIX = word("fix", "A list of tables.");
        MOVE = word("move", "A list of tables.");
        PRESSURE = word("pressure", "A list of tables.");
        FORCE_LIST = word("force", "A list of tables.");
        LAUNCH = word("launch", "A list of tables.");
    }
    place "A place, as a table" {
        BOX = number("box", LENGTH, POSITION, "`[x0, y0, x1, y1]`, borders included.");
        POINT = number("point", LENGTH, POSITION, "`[x, y]`: the nearest node.");
    }
    fix "`fix`" {
        ON = word("on", "A place.");
        AXES = word("axes", "`x`, `y` or `xy` (default): held where it now is.");
    }
    motion "`move`" {
        ON = word("on", "A place.");
        X = number("x", LENGTH, POSITION, "Added evenly over the stage, then held. Left out, this axis is not touched.");
        Y = number("y", LENGTH, POSITION, "Likewise.");
    }
    pressure "`pressure`" {
        ON = word("on", "A place with faces.");
        VALUE = number("value", STRESS, ANY, "Pushes on the faces, and turns with them.");
    }
    force "`force`" {
        ON = word("on", "A place.");
        X = number("x", FORCE, ANY, "The total, spread over faces by length, or else by mass. Default 0.");
        Y = number("y", FORCE, ANY, "Likewise.");
    }
    launch "`launch`" {
        ON = word("on", "A place.");
        SPEED = number("velocity", VELOCITY, between(-1e6, 1e6), "`[x, y]` at the stage's start. Default: none.");
        TURNING = number("spin", SPIN, between(-1e9, 1e9), "Anticlockwise about the centre of mass. Default 0.");
    }
    probe "`[probe]`" {
        AT = number("at", LENGTH, POSITION, "`[x, y]` of a material point, as meshed.");
        ON = word("on", "A place, for the mean over it.");
        READ = word("read", "`ux`, `uy`, `vx`, `vy`, `sxx`, `syy`, `szz`, `sxy`, `s1`, `s3`, `reaction_x`, `reaction_y` or `crack_width`.");
    }
    output "`[output]`" {
        FRAMES = number("frames", RATIO, between(0.0, limits::FRAMES), "Frames over the run, after one of the start; 0 for none. Default 100.");
        HISTORY_EVERY = number("history_every", RATIO, between(1.0, 1e12), "Steps between rows of the history. Default: about 1,000 rows.");
        CHECKPOINT_EVERY = number("checkpoint_every", TIME, between(1e-6, 1e9), "Wall time between checkpoints. Default 2 min.");
    }
}

/// A range in words, leaving out the bounds that only keep arithmetic safe.
pub fn describe((low, high): Range) -> String {
    let show = crate::text::brief;
    let low = match low {
        Included(TINY | limits::SMALLEST_LENGTH) => Some("above 0".into()),
        Included(value) if value > -limits::LENGTH => Some(format!("at least {}", show(value))),
        Excluded(value) => Some(format!("above {}", show(value))),
        _ => None,
    };
    let high = match high {
        Included(value) if value < limits::LENGTH => Some(format!("at most {}", show(value))),
        Excluded(value) => Some(format!("below {}", show(value))),
        _ => None,
    };
    low.into_iter().chain(high).collect::<Vec<_>>().join(" and ")
}
