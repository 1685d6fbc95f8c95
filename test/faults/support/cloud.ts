/**
 * S3, SQS and Lambda under a seeded scheduler. The real functions run side by side, each request of
 * theirs waits for its turn, and the scheduler decides what becomes of it.
 */
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { requestRetry } from '../../../client/jobs/retry.js';
import { deadLetter } from '../../../functions/dead-letter.js';
import { createCaches } from '../../../functions/environment.js';
import { runTask } from '../../../functions/run-task.js';
import { HeSpmvError } from '../../../shared/errors.js';
import { MAX_DELIVERIES } from '../../../shared/protocol/limits.js';
import { names, parseRequestName, PREFIX } from '../../../shared/protocol/names.js';
import { parseTask } from '../../../shared/protocol/queue.js';
import { MemoryStore } from './memory-store.js';

/** What the caller sees, and when the request takes effect: never, at once, or at some later time. */
export const FAULTS = ['failure', 'crash'].flatMap((kind) =>
  ['never', 'now', 'later'].map((effect) => ({ kind, effect })),
);

/** The chances are per delivery, except that `expiry` is per step. */
export const CALM = {
  concurrency: 4,
  draws: 1,
  duplication: 0,
  loss: 0,
  expiry: 0,
  faultOf: () => undefined,
};

const SQS_BATCH = 10;
const MAX_STEPS = 1_000_000;

export class Cloud {
  weather = CALM;
  /** Every request made, as { task, verb, name }. */
  log = [];
  /** Told of each new object. */
  onWrite: (name: string) => void = () => undefined;
  counts = {
    deliveries: 0,
    duplicates: 0,
    failures: 0,
    crashes: 0,
    deadLetters: 0,
    expiries: 0,
    losses: 0,
  };

  readonly store;
  private readonly arithmetic;
  private readonly messages = [];
  private readonly requests = [];
  private readonly idleCaches = [];
  private readonly surprises = [];
  private running = 0;

  /** Every request among `objects` raises its bucket event. */
  constructor(
    { objects, arithmetic },
    private readonly random,
  ) {
    this.store = new MemoryStore(new Map(objects));
    this.arithmetic = arithmetic;
    for (const name of this.store.namesUnder(PREFIX.requests)) this.notify(name);
  }

  /** Runs until no message, call or request is left. */
  async drain() {
    for (let step = 0; step < MAX_STEPS; step++) {
      // All that the functions do between two requests happens in microtasks.
      await setImmediate();
      if (this.surprises.length > 0) throw this.surprises[0];
      if (this.chance(this.weather.expiry)) this.expire(1);
      const mayStart = this.messages.length > 0 && this.running < this.weather.concurrency;
      if (mayStart && (this.requests.length === 0 || this.chance(0.6))) {
        this.deliver(this.take(this.messages));
      } else if (this.requests.length > 0) {
        await this.serve(this.take(this.requests));
      } else {
        return assert.equal(this.running, 0, 'a function hangs');
      }
    }
    assert.fail('the messages never end');
  }

  /** Starts a user's call, whose requests take their turns and their faults with the others. */
  user(act) {
    this.start(
      undefined,
      ({ store }) => act(store),
      () => undefined,
    );
  }

  /** A retry that meets no fault. */
  async retry(jobId) {
    this.notify(names.retry(jobId, await requestRetry(this.store, jobId)));
  }

  /** Deletes objects as the lifecycle rule of partials/ does. */
  expire(count) {
    const left = this.store.namesUnder(PREFIX.partials);
    for (; count > 0 && left.length > 0; count--) {
      this.store.objects.delete(left.splice(this.random.integer(0, left.length - 1), 1)[0]);
      this.counts.expiries++;
    }
  }

  private chance(probability) {
    return probability > 0 && this.random.next() < probability;
  }

  /** Of a few drawn at random the hastiest goes, so that some wait for very long. */
  private take(items) {
    const drawn = Array.from({ length: this.weather.draws }, () =>
      this.random.integer(0, items.length - 1),
    );
    const best = drawn.reduce((one, other) =>
      items[other].haste > items[one].haste ? other : one,
    );
    return items.splice(best, 1)[0];
  }

  private enqueue(task, deliveries = 0) {
    this.messages.push({ task, deliveries, haste: this.random.next() });
  }

  private notify(name) {
    const request = parseRequestName(name);
    if (request) this.enqueue({ step: 'dispatch', ...request });
  }

  private deliver({ task, deliveries }) {
    if (this.chance(this.weather.loss)) return void this.counts.losses++;
    this.counts.deliveries++;
    // Copies of copies would outgrow the queue.
    if ([0, 1, MAX_DELIVERIES].includes(deliveries) && this.chance(this.weather.duplication)) {
      this.counts.duplicates++;
      this.enqueue(task, deliveries + 1);
    }
    const isDead = deliveries >= MAX_DELIVERIES;
    if (isDead) this.counts.deadLetters++;
    this.start(
      task,
      (environment) => (isDead ? deadLetter : runTask)(task, environment),
      () => this.enqueue(task, deliveries + 1),
    );
  }

  private start(task, work, onFailure) {
    const caches = this.idleCaches.pop() ?? createCaches();
    const call = { task, haste: this.random.next(), alive: true, end: undefined };
    call.end = (succeeded) => {
      if (!call.alive) return;
      call.alive = false;
      this.running--;
      if (!succeeded) onFailure();
    };
    const ask = (verb, name, effect) =>
      new Promise((resolve, reject) => {
        this.requests.push({ call, haste: call.haste, verb, name, effect, resolve, reject });
      });
    const store = {
      location: this.store.location,
      put: (name, bytes) => ask('put', name, () => this.put(name, bytes)),
      get: (name) => ask('get', name, () => this.store.get(name)),
      tail: (name, length) => ask('tail', `${name}, its end`, () => this.store.tail(name, length)),
      delete: (name) => ask('delete', name, () => this.store.delete(name)),
      folders: (prefix) => ask('list', prefix, () => this.store.folders(prefix)),
      has: (name) => ask('has', name, () => this.store.has(name)),
      list: (prefix) => ask('list', prefix, async () => (await this.store.list(prefix)).reverse()),
    };
    const send = async (tasks) => {
      for (let first = 0; first < tasks.length; first += SQS_BATCH) {
        await ask('send', tasks[first].step, () => {
          for (const sent of tasks.slice(first, first + SQS_BATCH)) {
            this.enqueue(parseTask(JSON.parse(JSON.stringify(sent))));
          }
        });
      }
    };

    this.running++;
    work({ store, queue: { send }, arithmetic: this.arithmetic, ...caches })
      .then(
        () => call.end(true),
        (error) => {
          if (error.code !== 'IO_FAILED') this.surprises.push(error);
          call.end(false);
        },
      )
      .then(() => this.idleCaches.push(caches));
  }

  private async put(name, bytes) {
    const earlier = await this.store.get(name);
    await this.store.put(name, bytes);
    if (!earlier) {
      this.onWrite(name);
      return this.notify(name);
    }
    if (/^(partials|results)\/.*\/(chunks|blocks)\//.test(name)) {
      assert.equal(Buffer.compare(earlier, bytes), 0, `two writers of ${name} disagree`);
    }
  }

  private async serve({ call, verb, name, effect, resolve, reject }) {
    // A request outlives its caller, or its caller's patience.
    if (!call?.alive) return void (this.chance(0.7) && (await effect()));
    const request = { task: call.task, verb, name };
    const fault = this.weather.faultOf(request, this.log.push(request) - 1);
    if (!fault) return resolve(await effect());

    if (fault.effect === 'now') await effect();
    if (fault.effect === 'later') this.requests.push({ effect, haste: this.random.next() / 2 });
    if (fault.kind === 'crash') {
      this.counts.crashes++;
      call.end(false);
    } else {
      this.counts.failures++;
      reject(new HeSpmvError('IO_FAILED', `cannot ${verb} ${name}: the service is unavailable`));
    }
  }
}
