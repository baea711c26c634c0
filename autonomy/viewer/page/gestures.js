const CLICK_SLACK = 4; // pixels
const WHEEL_RATE = 0.0015;

/** Dragging, the wheel and pinching, as `pan(dx, dy)`, `zoom(factor, x, y)` and `tap(x, y, target)`. */
export function gestures(element, { pan, zoom, tap }) {
  const pointers = new Map();
  let travel = 0;
  let target = null;

  function within(event) {
    const { left, top } = element.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    travel = pointers.size ? Infinity : 0;
    target = event.target;
    pointers.set(event.pointerId, within(event));
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const now = within(event);
    const other = [...pointers.values()].find((each) => each !== before);
    const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
    pointers.set(event.pointerId, now);
    travel += distance(now, before);
    if (other) zoom(distance(now, other) / (distance(before, other) || 1), other.x, other.y);
    else if (travel > CLICK_SLACK) pan(now.x - before.x, now.y - before.y);
  });
  element.addEventListener("pointerup", (event) => {
    const { x, y } = within(event);
    if (pointers.delete(event.pointerId) && travel <= CLICK_SLACK) tap(x, y, target);
  });
  element.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  element.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const { x, y } = within(event);
      zoom(wheelFactor(event), x, y);
    },
    { passive: false },
  );
}

export const wheelFactor = (event) => Math.exp(-event.deltaY * (event.deltaMode ? 30 : 1) * WHEEL_RATE);

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
