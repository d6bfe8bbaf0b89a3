// Each block is one shader. `datum` is a row of buffers.frame, with the role as its w.

// == light
// This block stands before all others. The light comes from the sky, a lamp and the viewer's side.
// Shade deepens a colour rather than greys it. A colour map has less contrast, so it can be read.
vec3 lit(vec3 colour, vec3 normal, float open, float contrast) {
  float facing = dot(normal, vec3(viewMatrix[0].z, viewMatrix[1].z, viewMatrix[2].z));
  float light = 0.5 + 0.1 * normal.z + 0.3 * max(dot(normal, LAMP), 0.0) + 0.48 * facing;
  float shade = (1.0 - min(light * (0.5 + 0.5 * open), 1.08)) * contrast;
  return colour * mix(vec3(1.0), 0.02 + 0.5 * colour, shade);
}

// == sheet.vertex
attribute vec4 datum;
attribute vec3 place;
varying vec4 fan;  // the share of the way to the rim, that times (ridge number, fold), and the face
varying vec4 point;  // where it is, and that share times how much light it lacks
varying float twist;
void main() {
  vec3 bits = floor(-datum.w / vec3(1.0, 256.0, 16384.0));  // as fan_mesh.solid packs them
  bits.xy -= bits.yz * vec2(256.0, 64.0);
  fan = vec4(place.xy, place.x * (bits.x / 127.0 - 1.0), place.z);
  point = vec4(datum.xyz, place.x * (1.0 - bits.y / 63.0));
  twist = (bits.z - 512.0) * 16.0 / 511.0;
  gl_Position = projectionMatrix * modelViewMatrix * vec4(datum.xyz, 1.0);
}

// == sheet.fragment
// With no graphics card this is most of a frame's time, so it has no powers and few divisions.
uniform float hole, byFold, picked, spirals, printed, pixelRatio;
uniform vec3 ink;
varying vec4 fan;
varying vec4 point;
varying float twist;
void main() {
  vec3 here = vec3(fan.yz, point.w) / fan.x;
  float ridge = here.x, sharp = abs(here.y);
  vec3 crease = here.y > 0.0 ? VALLEY : MOUNTAIN;
  vec3 colour = fan.w > 0.0 ? UPPER_FACE : LOWER_FACE;
  if (byFold > 0.0) colour = mix(NO_FOLD, crease, sharp);
  colour = floor(ridge) == picked ? PICKED : colour;

  // Ridges, spirals and the rim are drawn here, so they are smooth and fade where they would crowd.
  vec2 count = vec2(ridge, spirals * ridge + twist * log(fan.x));
  vec3 pixel = fwidth(vec3(count, fan.x)) * (0.4 + 0.6 * pixelRatio) + 1e-7;
  float edge = min(1.0 - fan.x, 0.5 * (fan.x - hole));
  vec3 near = clamp(vec3(1.0, 1.25, 1.05) - vec3(abs(fract(count + 0.5) - 0.5), edge) / pixel, 0.0, 1.0);
  near.xy *= clamp(1.15 - 2.4 * pixel.xy, 0.0, 1.0);
  colour = mix(colour, ink, printed * near.y);
  colour = mix(colour, crease, near.x * min(0.72, 2.4 * sharp)) * (1.0 - 0.07 * near.x - 0.3 * near.z);
  colour *= 1.0 + 0.13 * here.y * (fract(ridge) - 0.5);  // which sets each facet off from the next
  vec3 normal = normalize(cross(dFdx(point.xyz), dFdy(point.xyz)));
  if (fan.x < hole) discard;
  gl_FragColor = vec4(lit(colour, normal, 1.0 - here.z * (1.25 - 0.75 * fan.x), 1.0 - 0.55 * byFold), 1.0);
}

// == table.vertex
attribute vec4 datum;
uniform vec3 top, shadow;
varying vec3 colour;
void main() {
  colour = mix(top, shadow, 0.8 * datum.w + 0.035 * dot(datum.xy, datum.xy));
  gl_Position = projectionMatrix * modelViewMatrix * vec4(datum.xyz, 1.0);
  gl_Position.z = 0.9999 * gl_Position.w;  // behind all else, so the palm never fights it for depth
}

// == painted.fragment
varying vec3 colour;
void main() { gl_FragColor = vec4(colour, 1.0); }

// == flat.fragment
uniform vec3 colour;
uniform float opacity;
void main() { gl_FragColor = vec4(colour, opacity); }

// == lines.vertex
attribute vec4 datum;
uniform float lift;
void main() {
  vec4 seen = modelViewMatrix * vec4(datum.xyz, 1.0);
  seen.xyz *= 0.998 - lift;  // toward the eye, so that the sheet does not hide what lies on it
  gl_Position = datum.w == 2.0 ? projectionMatrix * seen : vec4(2.0, 2.0, 2.0, 1.0);
}

// == marks.vertex
attribute vec4 datum;
uniform float pixelRatio;
varying float kind;
void main() {
  vec4 seen = modelViewMatrix * vec4(datum.xyz, 1.0);
  seen.xyz *= 0.985;
  kind = datum.w;
  gl_PointSize = pixelRatio * (kind == 6.0 ? 8.0 : 13.0);
  gl_Position = kind > 2.5 ? projectionMatrix * seen : vec4(2.0, 2.0, 2.0, 1.0);
}

// == marks.fragment
varying float kind;
void main() {
  // A ring on the body, a diamond on itself, a square at a pin, a dot on the table, a triangle on
  // the virtual lamina and a hollow square at glue. key.py draws the same.
  float role = floor(kind + 0.5);
  vec2 at = 2.0 * gl_PointCoord - 1.0, size = abs(at);
  float r = length(at);
  if (role == 4.0) r = size.x + size.y;
  if (role == 5.0 || role == 8.0) r = 1.3 * max(size.x, size.y);
  if (role == 7.0) r = max(1.6 * (at.y - 0.2), 1.5 * size.x - 0.83 * (at.y - 0.2));
  if (r > 1.0) discard;
  bool solid = role == 5.0 || role == 6.0;
  float white = solid ? smoothstep(0.65, 0.85, r) : 1.0 - smoothstep(0.5, 0.7, r);
  gl_FragColor = vec4(mix(MARK_INK, vec3(1.0), white), 1.0);
}

// == solid.vertex
varying float shade;
void main() {
  float facing = abs(dot(normalize(normalMatrix * normal + 1e-9), vec3(-0.35, 0.55, 0.76)));
  shade = 0.7 + 0.35 * facing + 0.15 * pow(facing, 12.0);
  gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
}

// == solid.fragment
uniform vec3 colour;
uniform float opacity;
varying float shade;
void main() { gl_FragColor = vec4(colour * shade, opacity); }

// == film.vertex
attribute vec3 paint;
uniform float contrast;
varying vec3 colour;
void main() {
  colour = lit(paint, normalize(normal + 1e-9), 0.7, contrast);
  gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
}

// == ghost.vertex
attribute vec4 datum;
attribute vec3 place;
varying vec2 fan;
void main() {
  fan = place.xy;
  gl_Position = projectionMatrix * modelViewMatrix * vec4(datum.xyz, 1.0);
}

// == ghost.fragment
// The rim and every few ridges, over a faint veil.
uniform vec3 colour;
uniform float every;
varying vec2 fan;
void main() {
  float ridge = fan.y / fan.x / every;
  vec2 away = vec2(abs(fract(ridge + 0.5) - 0.5), 1.0 - fan.x) / fwidth(vec2(ridge, fan.x));
  vec2 near = clamp(vec2(0.9, 2.4) - away, 0.0, 1.0);
  gl_FragColor = vec4(colour, max(0.05, max(0.4 * near.x, 0.9 * near.y)));
}
