namespace BsController.Model;

/// <summary>An options record with rules that span its fields. Rules for one field are attributes.</summary>
internal interface IValidated
{
    /// <summary>Called only when the record's own fields are within their ranges.</summary>
    void Validate(Problems problems);
}
