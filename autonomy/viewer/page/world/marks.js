// One painter for each kind of mark. The context is in metres, and `pixel` is how many of them a pixel is.

const FEW_POINTS = 10;

function line(context, { data, dashed }, pixel) {
  context.beginPath();
  for (let i = 0; i < data.length; i += 2) context.lineTo(data[i], data[i + 1]);
  context.setLineDash(dashed ? [6 * pixel, 6 * pixel] : []);
  context.lineWidth = (dashed ? 1 : 2) * pixel;
  context.stroke();
}

function segments(context, { data }, pixel) {
  context.beginPath();
  for (let i = 0; i < data.length; i += 4) {
    context.moveTo(data[i], data[i + 1]);
    context.lineTo(data[i + 2], data[i + 3]);
  }
  context.lineWidth = 1.2 * pixel;
  context.stroke();
}

function points(context, { data }, pixel) {
  const isCloud = data.length > 2 * FEW_POINTS;
  const size = (isCloud ? 2.4 : 7) * pixel;
  context.beginPath();
  for (let i = 0; i < data.length; i += 2) {
    context.roundRect(data[i] - size / 2, data[i + 1] - size / 2, size, size, isCloud ? 0 : size);
  }
  context.fill();
}

function discs(context, { data, solid }, pixel) {
  context.beginPath();
  for (let i = 0; i < data.length; i += 3) {
    const radius = Math.max(data[i + 2], 2 * pixel);
    context.moveTo(data[i] + radius, data[i + 1]);
    context.arc(data[i], data[i + 1], radius, 0, 2 * Math.PI);
  }
  context.lineWidth = 1.4 * pixel;
  context.stroke();
  context.globalAlpha = solid ? 0.85 : 0.14;
  context.fill();
}

/** A grid comes as a mask, which takes the layer's colour here. */
function grid(context, layer, pixel) {
  const { image, resolution, origin } = layer;
  if (layer.tint !== context.fillStyle) {
    layer.tint = context.fillStyle;
    layer.tinted = new OffscreenCanvas(image.width, image.height);
    const brush = layer.tinted.getContext("2d");
    brush.drawImage(image, 0, 0);
    Object.assign(brush, { globalCompositeOperation: "source-in", fillStyle: layer.tint });
    brush.fillRect(0, 0, image.width, image.height);
  }
  enter(context, origin);
  context.imageSmoothingEnabled = resolution < 4 * pixel;
  context.imageSmoothingQuality = "medium"; // or thin walls break up when seen from afar
  context.drawImage(layer.tinted, 0, 0, image.width * resolution, image.height * resolution);
}

/** Stretched between three of its corners, and faded so that the marks on it stay legible. */
function picture(context, { image, corners: [[x, y], right, below] }) {
  context.transform(right[0] - x, right[1] - y, below[0] - x, below[1] - y, x, y);
  context.globalAlpha = 0.6;
  context.drawImage(image, 0, 0, 1, 1);
}

const PAINTERS = { picture, grid, discs, line, segments, points };

/** Draw in the frame of a pose from here on. */
export function enter(context, [x, y, yaw]) {
  context.translate(x, y);
  context.rotate(yaw);
}

/** Paint the layers of these kinds, in that order. Those in the vehicle's frame go with `pose`. */
export function paintLayers(context, layers, kinds, pose, pixel, colourOf) {
  for (const layer of kinds.flatMap((kind) => layers.filter((each) => each.kind === kind))) {
    context.save();
    if (layer.frame === "vehicle") enter(context, pose);
    context.fillStyle = context.strokeStyle = colourOf(layer);
    context.lineJoin = "round";
    PAINTERS[layer.kind](context, layer, pixel);
    context.restore();
  }
}
