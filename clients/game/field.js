// Draws the ship and the star.

const REACH = 310;

export const scene = {
  /** @type {string | null} The side that the person is to imagine. */
  star: null,

  /** @type {string | null} The side that a command has sent the ship to. */
  flown: null,

  /** From -1 for left to 1 for right. */
  lean: 0,
};

let shipX = 0;

/** @param {string | null} side */
const signOf = (side) => (side === "left" ? -1 : 1);

/** @param {CanvasRenderingContext2D} context */
export function animate(context) {
  // Feedback takes the ship most of the way, and only a command takes it to the star.
  const wantedX = REACH * (scene.flown ? signOf(scene.flown) : 0.7 * scene.lean);
  shipX += 0.15 * (wantedX - shipX);

  context.reset();
  context.translate(context.canvas.width / 2, context.canvas.height / 2);
  if (scene.star) {
    drawPolygon(context, REACH * signOf(scene.star), [52, 21], 10, "#f0e442");
  }

  drawPolygon(context, shipX, [34], 3, "#56b4e9");
  requestAnimationFrame(() => animate(context));
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number} x
 * @param {number[]} radii Taken in turn.
 * @param {number} corners
 * @param {string} colour
 */
function drawPolygon(context, x, radii, corners, colour) {
  context.beginPath();
  for (let corner = 0; corner < corners; corner++) {
    const angle = (2 * Math.PI * corner) / corners;
    const radius = radii[corner % radii.length];
    context.lineTo(x + radius * Math.sin(angle), -radius * Math.cos(angle));
  }

  context.fillStyle = colour;
  context.fill();
}
