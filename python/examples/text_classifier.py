"""A help desk sorts its tickets with a vendor's model. The vendor never sees a ticket.

The tickets are model-written and model-labelled.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression

import he_spmv

TRAINING = {
    "I was charged twice for one invoice": "billing",
    "please refund the payment on my card": "billing",
    "the invoice shows the wrong price": "billing",
    "my card payment was declined": "billing",
    "the parcel has not arrived": "delivery",
    "the courier left my parcel in the rain": "delivery",
    "tracking says delivered but nothing arrived": "delivery",
    "change the address before the courier comes": "delivery",
    "I forgot my password": "login",
    "my account is locked after a password reset": "login",
    "the code to sign in never comes": "login",
    "I cannot sign in to my account": "login",
}
TICKETS = ["where is my parcel", "refund this invoice", "reset the password of my account"]

# The vendor fits a model. Its vectorizer is public, and its weights are not.
vectorizer = TfidfVectorizer(stop_words="english")
model = LogisticRegression().fit(vectorizer.fit_transform(TRAINING), [*TRAINING.values()])
weights = pd.DataFrame(model.coef_, model.classes_, vectorizer.get_feature_names_out())

with TemporaryDirectory() as folder:
    store, keys, pattern, names = (Path(folder, it) for it in ("store", "keys", "pattern", "names"))

    # The help desk makes the keys, and sends the vendor their id.
    key_id = he_spmv.keygen(store=store, keys=keys, holder="vector", numbers="real")

    # The vendor publishes once, and sends back the pattern file and the names.
    he_spmv.publish(
        weights,
        bias=model.intercept_,
        store=store,
        key_id=key_id,
        pattern=pattern,
        save_names=names,
        vectors_per_job=4,
    )

    # The help desk sends a sparse row for each ticket, and gets a score for each class.
    features = vectorizer.transform(TICKETS)
    with he_spmv.open_matrix(store=store, pattern=pattern, keys=keys, matrix_names=names) as M:
        scores = M.multiply(features, vectors_in="rows")

labels = scores.idxmax(axis="columns")
for ticket, label in zip(TICKETS, labels, strict=True):
    print(f"{label:9} {ticket}")

np.testing.assert_allclose(scores, model.decision_function(features), rtol=0, atol=1e-9)
np.testing.assert_array_equal(labels, model.predict(features))
print("All match scikit-learn.")
