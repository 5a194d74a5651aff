//! Rigid contact, by rapier: the head against hard stops, clamps and a plaque that may be loose.
//!
//! The drives move the head as if nothing were in its way. While something is in reach, that same
//! frame is replayed in rapier, and whatever contact changed is handed back to the carriages, where it
//! stretches the belts and so loads the motors. The world is in millimetres, kilograms and seconds.

use crate::{GRAVITY_MM_S2, Setup};
use pyrotwin_catalog::{Machine, Material, Rect};
use rapier2d::prelude::*;

/// Contact is simulated from this far off, which is more than the head covers in a frame.
const REACH_MM: f64 = 0.5;
/// Metal on metal is far stiffer than rapier's default, which is tuned for 60 frames a second.
const CONTACT_HZ: f32 = 1500.0;
/// Estimates.
const PLAQUE_THICKNESS_MM: f64 = 18.0;
const PLAQUE_ON_BED_FRICTION: f64 = 0.4;
const NOZZLE_FRICTION: f32 = 0.2;

/// Something that the head can hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[non_exhaustive]
pub enum Obstacle {
    /// The end of an axis.
    HardStop,
    /// A clamp.
    Clamp,
    /// A raised part of the plaque.
    Plaque,
}

/// What contact did to the head in one frame.
pub(crate) struct Rebound {
    pub shift_mm: [f64; 2],
    pub kick_mm_s: [f64; 2],
}

/// Where the plaque lies: the turn and shift from bed coordinates to its own.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Lie {
    centre_mm: [f64; 2],
    cosine: f64,
    sine: f64,
    half_size_mm: [f64; 2],
}

impl Lie {
    /// A point of the bed, measured from the plaque's lower left corner along its edges.
    #[inline]
    pub(crate) fn on_plaque_mm(&self, bed_mm: [f64; 2]) -> [f64; 2] {
        let [x_mm, y_mm] = [bed_mm[0] - self.centre_mm[0], bed_mm[1] - self.centre_mm[1]];
        [
            self.half_size_mm[0] + x_mm * self.cosine + y_mm * self.sine,
            self.half_size_mm[1] - x_mm * self.sine + y_mm * self.cosine,
        ]
    }
}

pub(crate) struct Contacts {
    world: Box<PhysicsWorld>,
    head: RigidBodyHandle,
    nozzle: ColliderHandle,
    plaque: RigidBodyHandle,
    obstacles: Vec<(ColliderHandle, Obstacle)>,
    /// Carriage positions from which no hard stop is in reach.
    clear_of_stops: Rect,
    /// Head positions from which a clamp is in reach.
    near_clamps: Vec<Rect>,
    /// The same for raised parts, in the plaque's own coordinates.
    near_raised: Vec<Rect>,
    pub lie: Lie,
    pub plaque_is_moving: bool,
    /// The first thing that the head hit.
    pub first_hit: Option<Obstacle>,
    /// What it pressed on in the last frame.
    pub touching: Option<Obstacle>,
    nozzle_radius_mm: f64,
}

fn vector([x, y]: [f64; 2]) -> Vector {
    Vector::new(x as f32, y as f32)
}

fn cuboid(rect: &Rect) -> ColliderBuilder {
    let half = 0.5 * vector(rect.size_mm());
    ColliderBuilder::cuboid(half.x, half.y).translation(vector(rect.centre_mm())).density(0.0)
}

/// The head flies over the flat of the plaque, and the plaque slides under the hard stops.
fn meets(is: Group, meets: Group) -> InteractionGroups {
    InteractionGroups::new(is, meets, InteractionTestMode::And)
}
const HEAD: Group = Group::GROUP_1;
const BOARD: Group = Group::GROUP_2;
const CLAMP: Group = Group::GROUP_3;
const HIGH: Group = Group::GROUP_4;

impl Contacts {
    pub(crate) fn new(machine: &Machine, material: &Material, setup: &Setup) -> Self {
        let mut world = Box::new(PhysicsWorld::new());
        world.gravity = Vector::ZERO;
        world.integration_parameters = parameters(setup.frame_ns);
        let (bed, radius_mm) = (&machine.bed, machine.bed.nozzle_radius_mm);

        let head_kg = 0.5 * (machine.x.carriage.mass_kg + machine.y.carriage.mass_kg);
        let (head, nozzle) = world.insert(
            RigidBodyBuilder::dynamic().lock_rotations().can_sleep(false),
            ColliderBuilder::ball(radius_mm as f32)
                .mass(head_kg as f32)
                .friction(NOZZLE_FRICTION)
                .friction_combine_rule(CoefficientCombineRule::Min)
                .collision_groups(meets(HEAD, CLAMP | HIGH)),
        );

        let mut obstacles = Vec::new();
        let stops = bed.area().padded(bed.stop_clearance_mm);
        for (corner_mm, inwards) in [(stops.min_mm, 1.0), (stops.max_mm, -1.0)] {
            let corner = vector([corner_mm[0] + bed.skew * corner_mm[1], corner_mm[1]]);
            for normal in [inwards * vector([1.0, -bed.skew]).normalize(), inwards * Vector::Y] {
                let wall = ColliderBuilder::new(SharedShape::halfspace(normal))
                    .translation(corner - normal * radius_mm as f32)
                    .friction(0.0)
                    .collision_groups(meets(HIGH, HEAD));
                obstacles.push((world.insert_collider(wall, None), Obstacle::HardStop));
            }
        }
        for clamp in &setup.clamps {
            let clamp = cuboid(clamp).collision_groups(meets(CLAMP, HEAD | BOARD));
            obstacles.push((world.insert_collider(clamp, None), Obstacle::Clamp));
        }

        let (centre_mm, size_mm) = (setup.plaque.centre_mm(), setup.plaque.size_mm());
        let from_centre = |rect: &Rect| cuboid(&rect.seen_from(centre_mm));
        let plaque_kg = size_mm[0] * size_mm[1] * PLAQUE_THICKNESS_MM * 1e-9 * material.heat.density_kg_m3;
        let body =
            if setup.plaque_is_loose { RigidBodyBuilder::dynamic() } else { RigidBodyBuilder::fixed() };
        let (plaque, _) = world.insert(
            body.translation(vector(centre_mm)).can_sleep(false),
            from_centre(&setup.plaque).mass(plaque_kg as f32).collision_groups(meets(BOARD, CLAMP)),
        );
        for raised in &setup.raised {
            let raised = from_centre(raised).collision_groups(meets(HIGH, HEAD));
            obstacles.push((world.insert_collider(raised, Some(plaque)), Obstacle::Plaque));
        }

        let within_reach = |rect: &Rect| rect.padded(radius_mm + REACH_MM);
        let to_plaque_mm = setup.plaque.min_mm.map(|at_mm| -at_mm);
        Self {
            world,
            head,
            nozzle,
            plaque,
            obstacles,
            clear_of_stops: stops.padded(-REACH_MM),
            near_clamps: setup.clamps.iter().map(within_reach).collect(),
            near_raised: setup.raised.iter().map(|rect| within_reach(rect).shifted(to_plaque_mm)).collect(),
            lie: Lie {
                centre_mm,
                cosine: 1.0,
                sine: 0.0,
                half_size_mm: size_mm.map(|side_mm| 0.5 * side_mm),
            },
            plaque_is_moving: false,
            first_hit: None,
            touching: None,
            nozzle_radius_mm: radius_mm,
        }
    }

    /// Frees the plaque, at the speed from which friction stops it after this slide and turn.
    pub(crate) fn knock_plaque(&mut self, slide_mm: [f64; 2], turn_rad: f64) {
        let (slide, turn_rad) = (vector(slide_mm), turn_rad as f32);
        let rubbed_mm = Vector::new(slide.length(), turn_rad * self.gyration_mm()).length();
        let per_s = (2.0 * (PLAQUE_ON_BED_FRICTION * GRAVITY_MM_S2) as f32 / rubbed_mm.max(1e-6)).sqrt();
        let plaque = &mut self.world.bodies[self.plaque];
        plaque.set_body_type(RigidBodyType::Dynamic, true);
        plaque.set_linvel(slide * per_s, true);
        plaque.set_angvel(turn_rad * per_s, true);
        self.plaque_is_moving = true;
    }

    /// Raises a band that runs from the front of the plaque to the back, down its middle.
    pub(crate) fn raise_ridge(&mut self, half_width_mm: f64) {
        let half_mm = [half_width_mm, self.lie.half_size_mm[1]];
        let ridge = Rect { min_mm: half_mm.map(|side_mm| -side_mm), max_mm: half_mm };
        let collider = cuboid(&ridge).collision_groups(meets(HIGH, HEAD));
        self.obstacles.push((self.world.insert_collider(collider, Some(self.plaque)), Obstacle::Plaque));
        self.near_raised.push(ridge.shifted(self.lie.half_size_mm).padded(self.nozzle_radius_mm + REACH_MM));
    }

    fn gyration_mm(&self) -> f32 {
        vector(self.lie.half_size_mm).length() / 3.0_f32.sqrt()
    }

    /// Carriage positions from which nothing is in reach, if the hard stops are all that could be.
    pub(crate) fn clear_area(&self) -> Option<Rect> {
        let is_bare = self.near_clamps.is_empty() && self.near_raised.is_empty();
        (is_bare && !self.plaque_is_moving && self.touching.is_none()).then_some(self.clear_of_stops)
    }

    #[inline]
    pub(crate) fn are_in_reach(&self, carriages_mm: [f64; 2], head_mm: [f64; 2]) -> bool {
        self.plaque_is_moving
            || !self.clear_of_stops.holds(carriages_mm)
            || self.near_clamps.iter().any(|near| near.holds(head_mm))
            || self.near_raised.iter().any(|near| near.holds(self.lie.on_plaque_mm(head_mm)))
    }

    /// Replays a frame in which the head, had it been free, would have reached `to_mm` at `speed_mm_s`.
    #[cold]
    pub(crate) fn run_frame(&mut self, to_mm: [f64; 2], speed_mm_s: [f64; 2]) -> Option<Rebound> {
        let (to, speed) = (vector(to_mm), vector(speed_mm_s));
        let head = &mut self.world.bodies[self.head];
        head.set_translation(to - speed * self.world.integration_parameters.dt, true);
        head.set_linvel(speed, true);
        self.world.step();
        self.slow_plaque();

        let &(_, obstacle) = self.obstacles.iter().find(|(collider, _)| {
            self.world
                .contact_pair(self.nozzle, *collider)
                .is_some_and(|pair| pair.total_impulse_magnitude() > 0.0)
        })?;
        self.first_hit.get_or_insert(obstacle);
        self.touching = Some(obstacle);
        // Only the differences go back, because rapier's `f32` is too coarse for the drives.
        let head = &self.world.bodies[self.head];
        let widen = |change: Vector| change.to_array().map(f64::from);
        Some(Rebound { shift_mm: widen(head.translation() - to), kick_mm_s: widen(head.linvel() - speed) })
    }

    /// Seen from above there is no floor, so the bed's friction on the plaque is applied here.
    fn slow_plaque(&mut self) {
        let loss_mm_s =
            (PLAQUE_ON_BED_FRICTION * GRAVITY_MM_S2) as f32 * self.world.integration_parameters.dt;
        let gyration_mm = self.gyration_mm();
        let plaque = &mut self.world.bodies[self.plaque];
        if plaque.is_fixed() {
            return;
        }
        let rubbing_mm_s = Vector::new(plaque.linvel().length(), plaque.angvel() * gyration_mm).length();
        self.plaque_is_moving = rubbing_mm_s > loss_mm_s;
        let kept = if self.plaque_is_moving { 1.0 - loss_mm_s / rubbing_mm_s } else { 0.0 };
        plaque.set_linvel(plaque.linvel() * kept, true);
        plaque.set_angvel(plaque.angvel() * kept, true);
        self.lie.centre_mm = plaque.translation().to_array().map(f64::from);
        (self.lie.cosine, self.lie.sine) =
            (f64::from(plaque.rotation().cos()), f64::from(plaque.rotation().sin()));
    }
}

fn parameters(frame_ns: u32) -> IntegrationParameters {
    let softness = SpringCoefficients::new(CONTACT_HZ, 2.0);
    IntegrationParameters {
        dt: frame_ns as f32 * 1e-9,
        contact_softness: softness,
        static_contact_softness: softness,
        normalized_allowed_linear_error: 0.001,
        normalized_prediction_distance: REACH_MM as f32,
        normalized_max_corrective_velocity: 50.0,
        normalized_max_linear_velocity: 1e5,
        // The head is put in place anew each frame, so remembered contact points would be stale.
        contact_recycling: false,
        ..IntegrationParameters::default()
    }
}
