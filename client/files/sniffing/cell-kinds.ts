/** Tells a label from a value that is badly written. */
import { isMissing, isNumber } from '../text/number-style.js';

/** 2024-01-31, 2024/01/31, 1/31/24, 31.01.2024, 31 Jan 2024, Jan 31, 2024 or 23:59. */
const DATE =
  /^(?:\d{1,4}([-/])\d\d?\1\d\d|\d\d?\.\d\d?\.\d\d|\d\d?[ -]\p{L}{3,9}[ -]\d\d|\p{L}{3,9} \d\d?, \d{4}|\d\d?:\d\d)/u;
const AMOUNT =
  /^[-+−(<>~≈]? ?(?:(\p{L}{0,3})\p{Sc}|(\p{L}{1,3}))? ?[-+−]?([.,]?\d[\d.,' \u00a0\u202f]*)(?:e[-+]?\d+)?(?:[-+][\d.]+[ij])? ?(?:[-%‰°\p{Sc}]|°?[\p{L}/]{1,4}[²³]?)?\)?$/u;

let currencies: Set<string> | undefined;

/** What could be meant as a value, though it is no number: "5 kg", "EUR 5", "TRUE" or "n/a". */
export function isValueLike(cell: string): boolean {
  if (isMissing(cell) || /^(?:true|false)$/i.test(cell)) return true;
  // The ends of a list in a program's notation, such as "x = [1" and "4]".
  if (/[[{(]\s*[-+]?[\d.e+-]+$|^[-+]?[\d.e+-]+\s*[\]})]+;?$/.test(cell.slice(-100))) return true;
  if (/^\d+(?:st|nd|rd|th|(?:\.\d+){2,})$/.test(cell)) return false;
  const [amount, , prefix, digits] = (!DATE.test(cell) && AMOUNT.exec(cell.slice(0, 100))) || [];
  if (!amount || !prefix) return amount !== undefined;
  // "USD5" and "R5.00" are money, where "Bus5" and "R5" are names.
  currencies ??= new Set(Intl.supportedValuesOf('currency'));
  return /\d[.,']\d/.test(digits) || currencies.has(prefix);
}

export function isText(cell: string): boolean {
  return cell !== '' && !isNumber(cell) && !isValueLike(cell);
}
