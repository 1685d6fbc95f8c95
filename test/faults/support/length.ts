const SCALE = Number(process.env.HE_SPMV_FUZZ_SCALE ?? 1);

/** How many schedules to run: `long`, scaled, in `npm run test:simulation`, and otherwise `short`. */
export const schedules = (long, short) =>
  import.meta.env.MODE === 'long' ? Math.ceil(long * SCALE) : short;
