/** Black text has the better contrast on any colour lighter than this. */
const TURNING_POINT = 0.179;

/** The operator's colour, `#rrggbb`, with text that is legible on it whatever it is. */
export function brandStyle(colour: string): string {
  const text = luminance(colour) > TURNING_POINT ? '#000' : '#fff';
  return `:root { --accent: ${colour}; --on-accent: ${text}; }\n`;
}

/** As WCAG defines it. */
function luminance(colour: string): number {
  const linear = (offset: number): number => {
    const value = parseInt(colour.slice(offset, offset + 2), 16) / 255;
    return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
  };
  return 0.2126 * linear(1) + 0.7152 * linear(3) + 0.0722 * linear(5);
}
