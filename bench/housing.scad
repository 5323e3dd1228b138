// A finned motor housing on a flange: many small features, nested transforms and flush cuts.
$fn = 48;

module ring(count, radius, phase = 0)
    for (i = [0 : count - 1]) rotate(phase + i * 360 / count) translate([radius, 0, 0]) children();

module screw_hole() {
    cylinder(d = 4.4, h = 8);
    translate([0, 0, 5]) cylinder(d = 8, h = 3);
    cylinder(d = 8, h = 2, $fn = 6);
}

module flange() difference() {
    union() {
        translate([-50, -42, 0]) cube([100, 84, 8]);
        translate([-42, -50, 0]) cube([84, 100, 8]);
        ring(4, 42 * sqrt(2), 45) cylinder(r = 8, h = 8);
    }
    ring(4, 42 * sqrt(2), 45) screw_hole();
    ring(4, 44) for (y = [-24, -12, 0, 12, 24]) translate([0, y, 0]) screw_hole();
}

module barrel() difference() {
    union() {
        cylinder(r = 28, h = 40);
        ring(36, 27) translate([0, -0.8, 8]) cube([9, 1.6, 28]);
        translate([0, 0, 40]) cylinder(r = 11, h = 5);
        ring(6, 24, 30) cylinder(r = 3.5, h = 43);
    }
    ring(6, 24, 30) translate([0, 0, 41]) cylinder(d = 5, h = 2, $fn = 6);
    ring(24, 14) translate([0, -0.9, 36]) cube([5, 1.8, 4]);
    ring(36, 24, 5) for (z = [16, 28]) translate([0, 0, z]) rotate([0, 90, 0]) cylinder(d = 2, h = 5);
}

translate([0, 0, -15]) difference() {
    union() {
        flange();
        barrel();
    }
    cylinder(r = 20, h = 36);
    cylinder(r = 5, h = 45);
    translate([0, 0, 41]) cylinder(r = 8, h = 4);
}
