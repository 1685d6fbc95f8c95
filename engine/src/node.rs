//! The Node-API binding. `shared/he/engines/addon.ts` declares the same functions for TypeScript.
//!
//! JavaScript holds each object by a handle, and `free` frees its memory at once. Outputs go into
//! arrays that the caller made. A panic, which only a fault of ours can cause, becomes an exception.

use std::any::Any;
use std::cell::{Ref, RefCell, RefMut};

use neon::prelude::*;
use neon::types::buffer::{Binary, TypedArray};
use zeroize::Zeroizing;

use crate::ciphertext::Ciphertext;
use crate::error::{Error, Result};
use crate::kernels::Kernels;
use crate::random::SEED_BYTES;
use crate::ring::Ring;
use crate::secret::Integers;

/// Empty once it has been freed.
struct Held(RefCell<Box<dyn Any>>);

impl Finalize for Held {}

const WRONG_HANDLE: Error = Error::Misuse("a handle is freed, or of another kind");

impl Held {
    fn read<T: 'static>(&self) -> Result<Ref<'_, T>> {
        Ref::filter_map(self.0.borrow(), |it| it.downcast_ref()).or(Err(WRONG_HANDLE))
    }

    fn write<T: 'static>(&self) -> Result<RefMut<'_, T>> {
        RefMut::filter_map(self.0.borrow_mut(), |it| it.downcast_mut()).or(Err(WRONG_HANDLE))
    }
}

enum Failure {
    Ours(Error),
    /// JavaScript's exception is on its way already.
    Thrown(neon::result::Throw),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Ours(error)
    }
}

impl From<neon::result::Throw> for Failure {
    fn from(throw: neon::result::Throw) -> Failure {
        Failure::Thrown(throw)
    }
}

enum Output {
    Nothing,
    Number(f64),
    Text(String),
    Object(Box<dyn Any>),
}

fn object(value: impl Any) -> Output {
    Output::Object(Box::new(value))
}

type Outcome<T = Output> = std::result::Result<T, Failure>;

/// The arguments of one call, taken in their order.
struct Call<'a> {
    cx: FunctionContext<'a>,
    taken: usize,
}

impl<'a> Call<'a> {
    fn next<V: Value>(&mut self) -> Outcome<Handle<'a, V>> {
        self.taken += 1;
        Ok(self.cx.argument(self.taken - 1)?)
    }

    fn object(&mut self) -> Outcome<Handle<'a, JsBox<Held>>> {
        self.next()
    }

    /// A ciphertext that has no correction waiting.
    fn settled(&mut self, ring: &Ring) -> Outcome<Handle<'a, JsBox<Held>>> {
        let ciphertext = self.object()?;
        ring.settle(&mut *ciphertext.write()?);
        Ok(ciphertext)
    }

    fn number(&mut self) -> Outcome<f64> {
        Ok(self.next::<JsNumber>()?.value(&mut self.cx))
    }

    fn count(&mut self) -> Outcome<usize> {
        Ok(self.number()? as usize)
    }

    fn text(&mut self) -> Outcome<String> {
        Ok(self.next::<JsString>()?.value(&mut self.cx))
    }

    fn array<T: Binary>(&mut self) -> Outcome<Handle<'a, JsTypedArray<T>>>
    where
        JsTypedArray<T>: Value,
    {
        self.next()
    }
}

/// Each takes a ring as its first argument.
type Operation = fn(&Ring, &mut Call) -> Outcome;

const OPERATIONS: &[(&str, Operation)] = &[
    ("load", |ring, call| {
        let (bytes, limbs, scales) = (call.array()?, call.count()?, call.array()?);
        Ok(object(ring.load(bytes.as_slice(&call.cx), limbs, scales.as_slice(&call.cx))?))
    }),
    ("savedSize", |ring, call| {
        let (limbs, polynomials) = (call.count()?, call.count()?);
        Ok(Output::Number(ring.saved_size(limbs, polynomials == 1) as f64))
    }),
    ("save", |ring, call| {
        let (ciphertext, mut target) = (call.settled(ring)?, call.array()?);
        ring.save(&*ciphertext.read()?, target.as_mut_slice(&mut call.cx))?;
        Ok(Output::Nothing)
    }),
    ("prime", |ring, call| Ok(Output::Number(ring.primes[call.count()?].value as f64))),
    ("limbs", |_, call| Ok(Output::Number(call.object()?.read::<Ciphertext>()?.limbs() as f64))),
    ("scale", |_, call| Ok(Output::Number(call.object()?.read::<Ciphertext>()?.scale))),
    ("setScale", |_, call| {
        let (target, scale) = (call.object()?, call.number()?);
        target.write::<Ciphertext>()?.scale = scale;
        Ok(Output::Nothing)
    }),
    ("constant", |ring, call| Ok(object(ring.constant(call.array()?.as_slice(&call.cx))?))),
    ("switchingKey", |ring, call| {
        let (bytes, power) = (call.array()?, call.count()?);
        Ok(object(ring.switching_key(bytes.as_slice(&call.cx), power)?))
    }),
    ("add", |ring, call| {
        ring.add(&mut *call.object()?.write()?, &*call.object()?.read()?)?;
        Ok(Output::Nothing)
    }),
    ("sumOfProducts", |ring, call| {
        let key = call.object()?;
        let handles = (call.taken..call.cx.len()).map(|_| call.settled(ring));
        let handles = handles.collect::<Outcome<Vec<_>>>()?;
        let factors =
            handles.iter().map(|it| it.read()).collect::<Result<Vec<Ref<Ciphertext>>>>()?;
        let pairs: Vec<_> = factors.chunks(2).map(|pair| [&*pair[0], &*pair[1]]).collect();
        Ok(object(ring.sum_of_products(&pairs, &*key.read()?)?))
    }),
    ("substitute", |ring, call| {
        Ok(object(ring.substitute(&mut *call.object()?.write()?, &*call.object()?.read()?)))
    }),
    ("switchDown", |ring, call| {
        ring.switch_down(&mut *call.object()?.write()?)?;
        Ok(Output::Nothing)
    }),
    ("turn", |ring, call| {
        ring.turn(&mut *call.object()?.write()?);
        Ok(Output::Nothing)
    }),
    ("secretKey", |ring, call| Ok(object(ring.secret_key(call.array()?.as_slice(&call.cx))?))),
    ("publicKey", |ring, call| Ok(object(ring.public_key(call.array()?.as_slice(&call.cx))?))),
    ("encodeWords", |ring, call| {
        Ok(object(ring.encode_integers(Integers::Words(call.array()?.as_slice(&call.cx)))?))
    }),
    ("encodeDoubles", |ring, call| {
        Ok(object(ring.encode_integers(Integers::Doubles(call.array()?.as_slice(&call.cx)))?))
    }),
    ("encodeReals", |ring, call| {
        let (real, imaginary) = (call.array()?, call.array()?);
        let (scale, limbs) = (call.number()?, call.count()?);
        let parts = [real.as_slice(&call.cx), imaginary.as_slice(&call.cx)];
        Ok(object(ring.encode_reals(parts, scale, limbs)?))
    }),
    ("encrypt", |ring, call| {
        let (key, plaintext) = (call.object()?, call.object()?);
        let mut seed = Zeroizing::new([0; SEED_BYTES]);
        seed.copy_from_slice(call.array()?.as_slice(&call.cx));
        let mut target = call.array()?;
        let (plaintext, target) = (plaintext.read()?, target.as_mut_slice(&mut call.cx));
        match key.read() {
            Ok(key) => ring.encrypt_with_secret_key(&key, &plaintext, &seed, target)?,
            Err(_) => ring.encrypt_with_public_key(&*key.read()?, &plaintext, &seed, target)?,
        }
        Ok(Output::Nothing)
    }),
    ("decryptIntegers", |ring, call| {
        let (key, ciphertext, mut slots) = (call.object()?, call.settled(ring)?, call.array()?);
        let slots = slots.as_mut_slice(&mut call.cx);
        Ok(Output::Number(
            ring.decrypt_integers(&*key.read()?, &*ciphertext.read()?, slots)?.into(),
        ))
    }),
    ("decryptReals", |ring, call| {
        let (key, ciphertext, mut slots) = (call.object()?, call.settled(ring)?, call.array()?);
        ring.decrypt_reals(&*key.read()?, &*ciphertext.read()?, slots.as_mut_slice(&mut call.cx))?;
        Ok(Output::Nothing)
    }),
];

fn instruction_sets(_: &mut Call) -> Outcome {
    let names: Vec<_> = Kernels::available().into_iter().map(Kernels::name).collect();
    Ok(Output::Text(names.join(" ")))
}

fn create_ring(call: &mut Call) -> Outcome {
    let (degree, bits, plain_modulus) = (call.count()?, call.array()?, call.text()?);
    let kernels = Kernels::named(&call.text()?).ok_or(Error::Misuse("no such instruction set"))?;
    let t = plain_modulus.parse().or(Err(Error::Damaged("the plain modulus is too large")))?;
    Ok(object(Ring::new(degree, bits.as_slice(&call.cx), t, kernels)?))
}

fn free(call: &mut Call) -> Outcome {
    call.object()?.0.replace(Box::new(()));
    Ok(Output::Nothing)
}

#[neon::main]
fn main(mut cx: ModuleContext) -> NeonResult<()> {
    export(&mut cx, "instructionSets", Box::new(instruction_sets))?;
    export(&mut cx, "createRing", Box::new(create_ring))?;
    export(&mut cx, "free", Box::new(free))?;
    for &(name, operation) in OPERATIONS {
        export(&mut cx, name, Box::new(move |call| operation(&*call.object()?.read()?, call)))?;
    }
    Ok(())
}

type Body = Box<dyn Fn(&mut Call) -> Outcome>;

/// An error of ours becomes an exception whose `code` is `DAMAGED` or `MISUSE`.
fn export(cx: &mut ModuleContext, name: &str, body: Body) -> NeonResult<()> {
    let function = JsFunction::with_name(cx, name, move |cx| -> JsResult<JsValue> {
        let mut call = Call { cx, taken: 0 };
        let outcome = body(&mut call);
        let cx = &mut call.cx;
        let (code, reason) = match outcome {
            Ok(Output::Nothing) => return Ok(cx.undefined().upcast()),
            Ok(Output::Number(number)) => return Ok(cx.number(number).upcast()),
            Ok(Output::Text(text)) => return Ok(cx.string(text).upcast()),
            Ok(Output::Object(value)) => return Ok(cx.boxed(Held(RefCell::new(value))).upcast()),
            Err(Failure::Thrown(throw)) => return Err(throw),
            Err(Failure::Ours(Error::Damaged(reason))) => ("DAMAGED", reason),
            Err(Failure::Ours(Error::Misuse(reason))) => ("MISUSE", reason),
        };
        let (error, code) = (cx.error(reason)?, cx.string(code));
        error.set(cx, "code", code)?;
        cx.throw(error)
    })?;
    cx.export_value(name, function)
}
